"""GNOME Calls, on a desktop that has a bus, a keyring file and a screen that nobody looks at."""

import array
import json
from pathlib import Path
from typing import Any, Sequence

from .bus import plain
from .environment import program
from .host import Host
from .softphones import DEFAULT_GATEWAY, NAME, PHONE_TONE, USER, Softphone
from .sound_card import add_sound_card
from .waiting import wait_until

_APP, _PATH, _CALL = "org.gnome.Calls", "/org/gnome/Calls", "org.gnome.Calls.Call"
_ACTIVE, _INCOMING = 1, 5


class GnomeCalls(Softphone):
    def __init__(self, host: Host, *, gateway: str = DEFAULT_GATEWAY) -> None:
        super().__init__(host)
        calls = program("gnome-calls")
        self._bus = f"unix:path={self.folder}/bus"
        desktop = self._start_desktop(gtk4=b"libgtk-4" in Path(calls).read_bytes())

        address, port = gateway.split(":")
        (self.folder / "calls").mkdir()
        (self.folder / "calls/sip-account.cfg").write_text(
            f"[sos]\nHost={address}\nPort={port}\nUser={USER}\nDisplayName={NAME}\nCanTel=true\n")
        # It ignores an account that has no password.
        host.run(["secret-tool", "store", "--label", "sos", "server", address, "username", USER,
                  "protocol", "sip"], stdin="any", env=desktop)

        add_sound_card(host, self.folder, PHONE_TONE, Path("/dev/null"))
        # alsasink would fill a file that has no clock with silence. This sink needs no options,
        # which Calls cannot pass: it numbers a file in the current folder for each packet.
        sound = {"CALLS_AUDIOSRC": "alsasrc", "CALLS_AUDIOSINK": "multifilesink"}
        self.process = host.start(["env", "-C", self.folder, "stdbuf", "-oL", calls, "-vvv"],
                                  env=desktop | sound)
        self.process.wait_for_line("REGISTER successful")

    def dial(self, number: str) -> None:
        self._forget_recordings()
        self._ask(_PATH, "org.gtk.Actions", "Activate", "sava{sv}", "dial", "1", "s", number, "0")

    def answer(self) -> None:
        call = self._wait_for_call(_INCOMING)
        self._forget_recordings()
        self._ask(call, _CALL, "Accept")

    def hang_up(self) -> None:
        for call in self._calls():
            self._ask(call, _CALL, "Hangup")

    def wait_until_connected(self) -> None:
        self._wait_for_call(_ACTIVE)

    def wait_until_ended(self) -> None:
        wait_until(lambda: not self._calls(), "GNOME Calls to end its call")

    def played(self) -> Sequence[int]:
        return array.array("h", b"".join(path.read_bytes() for path in self._recordings()[-20:]))

    def _start_desktop(self, gtk4: bool) -> dict[str, str]:
        """Returns the environment of its programs."""
        folders = ["HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME", "XDG_RUNTIME_DIR"]
        desktop = dict.fromkeys(folders, str(self.folder)) | {
            "DBUS_SESSION_BUS_ADDRESS": self._bus, "GDK_BACKEND": "broadway",
            "GSETTINGS_BACKEND": "memory", "SECRET_BACKEND": "file",
            "SECRET_FILE_TEST_PASSWORD": "keyring"}
        # Unlike the usual session bus, this one starts none of the machine's services.
        config = self.folder / "bus.conf"
        config.write_text(f"""<busconfig><listen>{self._bus}</listen><policy context="default">
            <allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/>
            </policy></busconfig>""")
        bus = self.host.start(
            ["dbus-daemon", "--config-file", config, "--nofork", "--print-address"])
        screen = self.host.start(
            ["gtk4-broadwayd" if gtk4 else "broadwayd", "--address", "127.0.0.1"], env=desktop)
        bus.wait_for_line("^unix:")
        sockets = Path(f"/proc/{screen.pid}/net/unix")
        wait_until(lambda: "/broadway" in sockets.read_text(), "the screen")
        return desktop

    def _ask(self, path: str, interface: str, *arguments: str) -> Any:
        output = self.host.run(["busctl", "--address", self._bus, "--json=short", "call", _APP,
                                path, interface, *arguments]).stdout
        return plain(json.loads(output))[0] if output else None

    def _calls(self) -> dict[str, int]:
        """The state of each, by its object's path."""
        objects = self._ask(_PATH, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects")
        return {path: one[_CALL]["State"] for path, one in objects.items() if _CALL in one}

    def _wait_for_call(self, state: int) -> str:
        return wait_until(lambda: [path for path, now in self._calls().items() if now == state],
                          f"a call of GNOME Calls to be in state {state}")[0]

    def _recordings(self) -> list[Path]:
        return sorted(self.folder.glob("[0-9]*"))

    def _forget_recordings(self) -> None:
        for path in self._recordings():
            path.unlink()
