"""Debian's console phones, each with an account at the gateway and a tone to play."""

import abc
import json
import os
import socket
import time
from pathlib import Path
from typing import Sequence

from .environment import program
from .host import Host
from .process import Process
from .sound_card import add_sound_card
from .tone import ends_with_tone, recorded_samples, write_tone
from .waiting import wait_until

# What must not reach the network.
USER, NAME = "kitchen", "Ground Floor"
PHONE_TONE = 1000
DEFAULT_GATEWAY = "127.0.0.1:5060"
_TONE_SECONDS = 300


class Softphone(abc.ABC):
    """Has registered when the constructor returns.

    Unless a test adds settings, it has only the account, and what its sound and control need.
    """

    process: Process

    def __init__(self, host: Host) -> None:
        self.host = host
        self.folder = host.folder / type(self).__name__.lower()
        self.folder.mkdir()

    @abc.abstractmethod
    def dial(self, number: str) -> None: ...

    @abc.abstractmethod
    def answer(self) -> None:
        """Waits until it rings, and takes the call."""

    @abc.abstractmethod
    def hang_up(self) -> None: ...

    @abc.abstractmethod
    def wait_until_connected(self) -> None: ...

    @abc.abstractmethod
    def wait_until_ended(self) -> None: ...

    @abc.abstractmethod
    def played(self) -> Sequence[int]:
        """What the loudspeaker has played in the latest call, or at least the end of it."""

    def hears(self, hertz: int) -> bool:
        return ends_with_tone(self.played(), hertz)

    def _tone_file(self) -> Path:
        path = self.folder / "tone.wav"
        write_tone(path, PHONE_TONE, _TONE_SECONDS)
        return path


class Baresip(Softphone):
    WITHOUT_LINK = "net_interface 127.0.0.1"
    _CONTROL = ("127.0.0.1", 4444)

    def __init__(self, host: Host, *settings: str, gateway: str = DEFAULT_GATEWAY) -> None:
        super().__init__(host)
        (self.folder / "accounts").write_text(f'"{NAME}" <sip:{USER}@{gateway}>\n')
        (self.folder / "config").write_text("\n".join(settings) + f"""
            audio_source aufile,{self._tone_file()}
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

    def wait_until_ended(self) -> None:
        self.process.wait_for_line("session closed|terminate call")

    def played(self) -> Sequence[int]:
        return recorded_samples(
            max(self.folder.glob("dump-*-dec.wav"), default=self.folder / "nothing"))

    def _forget_recordings(self) -> None:
        for path in self.folder.glob("dump-*"):
            path.unlink()


class _PromptingPhone(Softphone):
    """Takes commands at a prompt, and records into one file."""

    def __init__(self, host: Host) -> None:
        super().__init__(host)
        self._recording = self.folder / "heard.wav"

    def _start(self, *command: str | Path) -> None:
        keyboard = self.folder / "keyboard"
        os.mkfifo(keyboard)
        self._keyboard = os.open(keyboard, os.O_RDWR)
        self.host.cleanup.callback(os.close, self._keyboard)
        self.process = self.host.start(
            ["sh", "-c", 'exec "$@" <"$0"', keyboard, "stdbuf", "-oL", *command],
            env={"HOME": str(self.folder)})

    def command(self, line: str) -> None:
        os.write(self._keyboard, f"{line}\n".encode())

    def dial(self, number: str) -> None:
        self._recording.unlink(missing_ok=True)
        self.command(f"call {number}")

    def answer(self) -> None:
        self.process.wait_for_line("Receiving new incoming call|: incoming call")
        self._recording.unlink(missing_ok=True)
        self.command("answer")

    def played(self) -> Sequence[int]:
        return recorded_samples(self._recording)


class Linphone(_PromptingPhone):
    """`settings` go in the section [sip], and `account` in the account's."""

    def __init__(self, host: Host, *settings: str, gateway: str = DEFAULT_GATEWAY,
                 account: Sequence[str] = ()) -> None:
        super().__init__(host)
        if gateway.endswith(":5060"):  # It would want that port for itself.
            settings += ("sip_port=5082",)
        (self.folder / ".local/share/linphone").mkdir(parents=True)
        config = self.folder / "linphonerc"
        config.write_text("\n".join([
            "[sip]", "default_proxy=0", *settings, "[sound]", "echocancellation=0",
            "[proxy_0]", f"reg_proxy=<sip:{gateway}>",
            f'reg_identity="{NAME}" <sip:{USER}@{gateway}>', "reg_sendregister=1", *account, ""]))
        self._start(program("linphonec"), "-c", config)
        self.command("soundcard use files")
        self.command(f"play {self._tone_file()}")
        self.command(f"record {self._recording}")
        while True:
            time.sleep(0.3)  # With readline, it does no SIP until the keyboard has been idle.
            self.command("status register")
            if "registered, " in self.process.wait_for_line("registered"):
                break

    def command(self, line: str) -> None:
        # Without readline, as in Debian 13, it loses a line if the next comes too soon.
        def prompts() -> int:
            return self.process.log().count("linphonec> ")

        before = wait_until(prompts, "the phone's prompt")
        super().command(line)
        wait_until(lambda: prompts() > before, f"the phone to take {line!r}")

    def press(self, key: str) -> None:
        self.command(key)

    def hang_up(self) -> None:
        self.command("terminate")

    def wait_until_connected(self) -> None:
        self.process.wait_for_line("Media streams established")

    def wait_until_ended(self) -> None:
        self.process.wait_for_line(r"Call \d+ with .* (ended|error)")


class Twinkle(_PromptingPhone):
    def __init__(self, host: Host, *, gateway: str = DEFAULT_GATEWAY) -> None:
        super().__init__(host)
        add_sound_card(host, self.folder, PHONE_TONE, self._recording)
        (self.folder / ".twinkle").mkdir()
        (self.folder / ".twinkle/twinkle.cfg").write_text("\n".join([
            f"user_name={USER}", f"user_display={NAME}", f"user_domain={gateway}",
            # These would take a steady tone for noise.
            "speex_dsp_vad=no", "speex_dsp_nrd=no", ""]))
        (self.folder / ".twinkle/twinkle.sys").write_text("play_ringtone=no\nplay_ringback=no\n")
        self._start(program("twinkle-console"))
        self.process.wait_for_line("registration succeeded")

    def hang_up(self) -> None:
        self.command("bye")

    def wait_until_connected(self) -> None:
        self.process.wait_for_line("far end answered call|call established")

    def wait_until_ended(self) -> None:
        self.process.wait_for_line("far end ended call|call ended|call failed")
