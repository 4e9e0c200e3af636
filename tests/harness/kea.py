"""Kea, run from the configuration files that config/ ships."""

import copy
import functools
import json
import re
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Mapping, Sequence

from .environment import CONFIG, CannotRun, built, program
from .host import Host
from .sandbox import SCRATCH
from .waiting import PATIENCE

HOOK = "libdhcp_hrpd_sos.so"

Json = dict[str, Any]


def parse_config(text: str) -> Json:
    """Reads JSON with Kea's three kinds of comment."""
    string_or_comment = re.compile(r'("(?:\\.|[^"\\])*")|//[^\n]*|#[^\n]*|/\*.*?\*/', re.DOTALL)
    config: Json = json.loads(string_or_comment.sub(lambda match: match[1] or "", text))
    return config


def shipped_config(family: int) -> Json:
    """The inside of "Dhcp4" or "Dhcp6" in config/kea-dhcp4.conf or config/kea-dhcp6.conf."""
    text = (CONFIG / f"kea-dhcp{family}.conf").read_text()
    config: Json = parse_config(text)[f"Dhcp{family}"]
    return config


class Kea:
    """A kea-dhcp4 or kea-dhcp6, serving when the constructor returns unless `start` is false.

    `interfaces`  as Kea writes them: "eth0", or "eth0/2001:db8:1::2" to hear a DHCPv6 relay
    `parameters`  the hook's parameters, in place of the shipped ones
    `settings`    top-level keys in place of the shipped ones; {"hooks-libraries": []} is bare Kea

    Change `config` and call reload() to reconfigure. Libraries may be named without a folder.
    """

    def __init__(self, host: Host, family: int, interfaces: Sequence[str] = ("eth0",), *,
                 parameters: Mapping[str, Any] | None = None, settings: Mapping[str, Any] = {},
                 socket_type: str = "raw", log_severity: str = "INFO", start: bool = True) -> None:
        self.host = host
        self.family = family
        self._name = f"kea-dhcp{family}"
        self.folder = Path(tempfile.mkdtemp(dir=host.folder, prefix=f"kea{family}-"))
        self.folder.chmod(0o750)  # Kea 2.6.3 and later insist on it for the control socket.
        self.config_path = self.folder / f"{self._name}.conf"

        self.config = shipped_config(family)
        self.config["interfaces-config"] = {"interfaces": list(interfaces)}
        if family == 4:
            self.config["interfaces-config"]["dhcp-socket-type"] = socket_type
        else:
            self.config["server-id"] = {"type": "LL", "persist": False}
        self.config["lease-database"] = {"type": "memfile", "persist": False}
        self.config["control-socket"] = {"socket-type": "unix",
                                         "socket-name": str(self.folder / "control")}
        output = [{"output": "stdout"}]
        self.config["loggers"] = [
            {"name": self._name, "severity": log_severity, "debuglevel": 99,
             "output_options": output},
            {"name": f"{self._name}.dhcp{family}", "severity": "INFO", "output_options": output}]
        self.config.update(copy.deepcopy(dict(settings)))
        if parameters is not None:
            self.hook()["parameters"] = dict(parameters)
        if start:
            self.start()

    def hook(self) -> Json:
        """Our entry in the "hooks-libraries" of `config`."""
        entries: list[Json] = self.config["hooks-libraries"]
        return next(entry for entry in entries if Path(entry["library"]).name == HOOK)

    def start(self) -> None:
        """Raises ChildProcessError, with Kea's log, if Kea refuses the configuration."""
        self._write_config()
        # Kea 2.6.3 and later use no folder for these but the built-in one or the one named here.
        folders = ("HOOKS_PATH", "PIDFILE_DIR", "LOCKFILE_DIR", "DHCP_DATA_DIR", "LOG_FILE_DIR",
                   "CONTROL_SOCKET_DIR")
        env = {f"KEA_{name}": str(self.folder) for name in folders}
        self.process = self.host.start([self._executable(), "-c", self.config_path],
                                       env={**env, **sanitizer_environment()})
        self.process.wait_for_line(f"DHCP{self.family}_STARTED")

    def command(self, name: str, arguments: Mapping[str, Any] | None = None) -> Json:
        """Sends a control command, and returns the whole answer, "result" and all."""
        request: Json = {"command": name}
        if arguments is not None:
            request["arguments"] = arguments
        with socket.socket(socket.AF_UNIX) as control:
            control.settimeout(PATIENCE)
            control.connect(str(self.folder / "control"))
            control.sendall(json.dumps(request).encode())
            with control.makefile("rb") as stream:
                answer: Json = json.load(stream)
        return answer

    def reload(self) -> Json:
        self._write_config()
        return self.command("config-reload")

    def change_carrier(self, carrier: str) -> None:
        self.hook()["parameters"]["carrier-id"] = carrier
        if (answer := self.reload())["result"] != 0:
            raise ChildProcessError(f"{self._name} refused {carrier}: {answer}")

    def _write_config(self) -> None:
        config = copy.deepcopy(self.config)
        for entry in config.get("hooks-libraries", []):
            link = self.folder / Path(entry["library"]).name
            if not link.exists():
                link.symlink_to(_find_library(link.name))
            entry["library"] = str(link)
        self.config_path.write_text(json.dumps({f"Dhcp{self.family}": config}, indent=1))

    def _executable(self) -> Path:
        # Debian's AppArmor profile is for the system's own server: it goes by the program's path,
        # and allows no configuration outside /etc/kea and no hook from a build folder.
        private_copy = SCRATCH / self._name
        if not private_copy.exists():
            shutil.copy(program(self._name), private_copy)
        return private_copy


@functools.cache
def sanitizer_environment() -> dict[str, str]:
    """Kea is not built with ASan, so the runtime that a sanitized hook needs must be preloaded."""
    needed = subprocess.check_output([program("ldd"), built(f"lib/{HOOK}")], text=True)
    runtimes = re.findall(r"=> (\S*/lib(?:asan|clang_rt\.asan)[^/\s]*)", needed)
    if not runtimes:
        return {}
    # Kea leaves memory allocated when it exits, so leaks are left to the hook's load tests.
    return {"LD_PRELOAD": f"{runtimes[0]} {built('lib/libasan_first.so')}",
            "ASAN_OPTIONS": "detect_leaks=0"}


def _find_library(name: str) -> Path:
    if name == HOOK:
        return built(f"lib/{HOOK}")
    for path in Path("/usr/lib").glob(f"*/kea/hooks/{name}"):
        return path
    raise CannotRun(f"Kea's {name} is not installed")
