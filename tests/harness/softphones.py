"""Debian's baresip and linphonec, each with an account at the gateway and a tone to play."""

import abc
import json
import os
import socket
import time
from pathlib import Path

from .environment import program
from .host import Host
from .process import Process
from .tone import ends_with_tone, recorded_samples, write_tone
from .waiting import wait_until

# What must not reach the network.
USER, NAME = "kitchen", "Ground Floor"
PHONE_TONE = 1000
_TONE_SECONDS = 300


class Softphone(abc.ABC):
    """Has registered when the constructor returns."""

    process: Process

    def __init__(self, host: Host) -> None:
        self.folder = host.folder / type(self).__name__.lower()
        self.folder.mkdir()
        self.tone_file = self.folder / "tone.wav"
        write_tone(self.tone_file, PHONE_TONE, _TONE_SECONDS)

    @abc.abstractmethod
    def dial(self, number: str) -> None: ...

    @abc.abstractmethod
    def answer(self) -> None:
        """Waits until it rings, and takes the call."""

    @abc.abstractmethod
    def press(self, key: str) -> None: ...

    @abc.abstractmethod
    def hang_up(self) -> None: ...

    @abc.abstractmethod
    def wait_until_connected(self) -> None: ...

    @abc.abstractmethod
    def wait_until_ended(self) -> str:
        """What it tells its user."""

    @abc.abstractmethod
    def recording(self) -> Path:
        """What the loudspeaker has played in the latest call."""

    def hears(self, hertz: int) -> bool:
        return ends_with_tone(recorded_samples(self.recording()), hertz)


class Baresip(Softphone):
    _CONTROL = ("127.0.0.1", 4444)

    def __init__(self, host: Host, gateway: str = "127.0.0.1:5060") -> None:
        super().__init__(host)
        (self.folder / "accounts").write_text(
            f'"{NAME}" <sip:{USER}@{gateway}>;regint=600;audio_codecs=PCMU\n')
        (self.folder / "config").write_text(f"""
            net_interface 127.0.0.1
            sip_listen 127.0.0.1:5080
            audio_source aufile,{self.tone_file}
            audio_player aubridge,nowhere
            audio_alert aubridge,alert
            snd_path {self.folder}
            ctrl_tcp_listen {self._CONTROL[0]}:{self._CONTROL[1]}
            module_path /usr/lib/baresip/modules
            module g711.so
            module aufile.so
            module aubridge.so
            module sndfile.so
            module_app account.so
            module_app menu.so
            module_app ctrl_tcp.so
            """)
        self.process = host.start(["stdbuf", "-oL", program("baresip"), "-f", self.folder])
        self.process.wait_for_line(r"200 OK.*\[1 binding\]")
        self._control = host.open_socket(socket.AF_INET, socket.SOCK_STREAM)
        self._control.connect(self._CONTROL)

    def command(self, name: str, parameters: str = "") -> None:
        text = json.dumps({"command": name, "params": parameters})
        self._control.sendall(f"{len(text)}:{text},".encode())

    def dial(self, number: str) -> None:
        self._forget_recordings()
        self.command("dial", number)

    def answer(self) -> None:
        self._forget_recordings()
        self.process.wait_for_line("Incoming call from")
        self.command("accept")

    def press(self, key: str) -> None:
        self.command("sndcode", key)

    def hang_up(self) -> None:
        self.command("hangup")

    def wait_until_connected(self) -> None:
        self.process.wait_for_line("Call established")

    def wait_until_ended(self) -> str:
        return self.process.wait_for_line("session closed|terminate call")

    def recording(self) -> Path:
        return max(self.folder.glob("dump-*-dec.wav"), default=self.folder / "nothing")

    def _forget_recordings(self) -> None:
        for path in self.folder.glob("dump-*"):
            path.unlink()


class Linphone(Softphone):
    def __init__(self, host: Host, gateway: str = "127.0.0.1:5060") -> None:
        super().__init__(host)
        (self.folder / ".local/share/linphone").mkdir(parents=True)
        config = self.folder / "linphonerc"
        config.write_text("\n".join([
            "[sip]", "sip_port=5082", "sip_tcp_port=0", "sip_tls_port=0", "default_proxy=0",
            "register_only_when_network_is_up=0", "[sound]", "echocancellation=0",
            "[proxy_0]", f"reg_proxy=<sip:{gateway}>",
            f'reg_identity="{NAME}" <sip:{USER}@{gateway}>', "reg_sendregister=1", ""]))
        keyboard = self.folder / "keyboard"
        os.mkfifo(keyboard)
        self._keyboard = os.open(keyboard, os.O_RDWR)
        host.cleanup.callback(os.close, self._keyboard)
        self.process = host.start(
            ["sh", "-c", 'exec "$@" <"$0"', keyboard, "stdbuf", "-oL", program("linphonec"), "-c",
             config], env={"HOME": str(self.folder)})
        self.command("soundcard use files")
        self.command(f"play {self.tone_file}")
        self.command(f"record {self.recording()}")
        while True:
            time.sleep(0.3)  # With readline, it does no SIP until the keyboard has been idle.
            self.command("status register")
            if "registered, " in self.process.wait_for_line("registered"):
                break

    def command(self, line: str) -> None:
        # Built without readline, as in Debian 13, it loses a line if the next comes too soon.
        def prompts() -> int:
            return self.process.log().count("linphonec> ")

        before = wait_until(prompts, "linphonec's prompt")
        os.write(self._keyboard, f"{line}\n".encode())
        wait_until(lambda: prompts() > before, f"linphonec to take {line!r}")

    def dial(self, number: str) -> None:
        self.recording().unlink(missing_ok=True)
        self.command(f"call {number}")

    def answer(self) -> None:
        self.process.wait_for_line("Receiving new incoming call")
        self.recording().unlink(missing_ok=True)
        self.command("answer")

    def press(self, key: str) -> None:
        self.command(key)

    def hang_up(self) -> None:
        self.command("terminate")

    def wait_until_connected(self) -> None:
        self.process.wait_for_line("Media streams established")

    def wait_until_ended(self) -> str:
        return self.process.wait_for_line(r"Call \d+ with .* (ended|error)")

    def recording(self) -> Path:
        return self.folder / "heard.wav"
