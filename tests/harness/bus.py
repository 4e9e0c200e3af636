"""A system bus with Debian's rules and the shipped policy, and users to call it as."""

import json
import subprocess
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from .environment import REPOSITORY, CannotRun
from .host import Host
from .process import Process
from .waiting import wait_until

# The sandbox has a /run of its own, so this is not the machine's bus.
SOCKET = Path("/run/dbus/system_bus_socket")
ADDRESS = f"unix:path={SOCKET}"
NAME, PATH = "org.hrpdsos.Ue1", "/org/hrpdsos/Ue1"
UE, FEED = "org.hrpdsos.Ue1", "org.hrpdsos.Feed1"

_DEBIAN_CONFIG = Path("/usr/share/dbus-1/system.conf")
_USERS = {"root": 0, "hrpd-sos": 990, "member": 1001, "guest": 1002}
# As much as ModemManager's own policy gives to every user, and all of it to the test.
_MODEM_MANAGER_POLICY = """<busconfig>
  <policy context="default">
    <allow send_destination="{0}" send_interface="org.freedesktop.DBus.Properties"/>
    <allow send_destination="{0}" send_interface="org.freedesktop.DBus.ObjectManager"/>
  </policy>
  <policy user="root"><allow own="{0}"/><allow send_destination="{0}"/></policy>
</busconfig>""".format("org.freedesktop.ModemManager1")


def as_user(user: str) -> list[str]:
    """What to put before a command. Of the users of a SystemBus, "member" is in hrpd-sos."""
    if user == "root":
        return []
    if Path("/proc/self/uid_map").read_text().split()[2] == "1":
        raise CannotRun("only root can act as several users")
    return ["setpriv", "--reuid", user, "--regid", user, "--init-groups"]


def plain(value: Any) -> Any:
    """busctl's JSON without the types."""
    if isinstance(value, list):
        return [plain(item) for item in value]
    if not isinstance(value, dict):
        return value
    if value.keys() == {"type", "data"}:
        return plain(value["data"])
    return {key: plain(item) for key, item in value.items()}


class SystemBus:
    """Make it before the host's daemon, which then knows the same users."""

    def __init__(self, host: Host, *, start: bool = True) -> None:
        if not _DEBIAN_CONFIG.exists():
            raise CannotRun(f"{_DEBIAN_CONFIG} is not installed; ./dev setup installs it")
        self.host = host
        host.replace_path("/etc/passwd", host.write("passwd", "".join(
            f"{user}:x:{number}:{number}::/:/bin/false\n" for user, number in _USERS.items())))
        host.replace_path("/etc/group", host.write("group", "".join(
            f"{user}:x:{number}:{'member' if user == 'hrpd-sos' else ''}\n"
            for user, number in _USERS.items())))
        config = ElementTree.Element("busconfig")
        config.extend([part for part in ElementTree.parse(_DEBIAN_CONFIG).getroot()
                       if part.tag in ("type", "auth", "policy")])
        config.extend(list(ElementTree.fromstring(_MODEM_MANAGER_POLICY)))
        ElementTree.SubElement(config, "listen").text = ADDRESS
        ElementTree.SubElement(config, "include").text = str(REPOSITORY / f"systemd/{NAME}.conf")
        self._config = host.write("bus.conf", ElementTree.tostring(config, "unicode"))
        host.cleanup.callback(SOCKET.unlink, missing_ok=True)
        if start:
            self.start()

    def start(self) -> None:
        SOCKET.parent.mkdir(exist_ok=True)
        self.process = self.host.start(
            ["dbus-daemon", "--config-file", self._config, "--nofork", "--print-address"])
        self.process.wait_for_line("^unix:")

    def busctl(self, *arguments: str, user: str = "root",
               check: bool = True) -> "subprocess.CompletedProcess[str]":
        return self.host.run([*as_user(user), "busctl", "--address", ADDRESS, *arguments],
                             check=check)

    def call(self, interface: str, member: str, *arguments: str, user: str = "root") -> Any:
        """The daemon's answer, or None if the method has none. `arguments` are busctl's."""
        output = self.busctl("--json=short", "call", NAME, PATH, interface, member, *arguments,
                             user=user).stdout
        return plain(json.loads(output))[0] if output else None

    def refusal(self, interface: str, member: str, *arguments: str, user: str = "root") -> str:
        """What busctl says about a call that must fail."""
        result = self.busctl("call", NAME, PATH, interface, member, *arguments, user=user,
                             check=False)
        if result.returncode == 0:
            raise AssertionError(f"{member} was accepted from {user}")
        return result.stderr

    def properties(self, user: str = "root") -> Any:
        return self.call("org.freedesktop.DBus.Properties", "GetAll", "s", UE, user=user)

    def monitor(self) -> Process:
        """Logs each signal from the daemon's object as a line of JSON, after some from /probe."""
        monitor = self.host.start(["busctl", "--address", ADDRESS, "--json=short", "monitor",
                                   "--match", f"type='signal',path='{PATH}'",
                                   "--match", "type='signal',path='/probe'"])

        def hears_a_probe() -> bool:
            self.busctl("emit", "/probe", "org.example.Lab", "Probe")
            return '"/probe"' in monitor.log()

        wait_until(hears_a_probe, "busctl to monitor the bus")
        return monitor
