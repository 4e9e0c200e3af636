"""The example files suit every build of Kea."""

import re
import shutil

import pytest

from harness import CONFIG, built
from harness.environment import program
from harness.hook_lab import Site
from harness.kea import sanitizer_environment


@pytest.mark.parametrize("socket_folder", ["/run/kea", "/var/run/kea"], ids=["Debian", "ISC"])
@pytest.mark.parametrize("family", [4, 6])
def test_kea_starts_from_the_example_whichever_socket_folder_it_was_built_for(
        lab, family, socket_folder):
    """The variable takes the place of the built-in folder, which Kea compares as text."""
    host = Site(lab, family).server_host
    host.run(["mkdir", "-p", "-m", "750", "/run/kea"])
    text = re.sub(r"/usr/lib/\S+/hooks", str(built("lib")),
                  (CONFIG / f"kea-dhcp{family}.conf").read_text())
    text = text.replace('"type": "memfile"', '"type": "memfile", "persist": false')
    if family == 6:
        text = text.replace('"subnet6"', '"server-id": {"type": "LL", "persist": false}, "subnet6"')
    unconfined = shutil.copy(program(f"kea-dhcp{family}"), host.folder)
    kea = host.start(
        [unconfined, "-c", host.write("kea.conf", text)],
        env={"KEA_CONTROL_SOCKET_DIR": socket_folder, "KEA_HOOKS_PATH": str(built("lib")),
             "KEA_PIDFILE_DIR": str(host.folder), "KEA_LOCKFILE_DIR": str(host.folder),
             **sanitizer_environment()})
    kea.wait_for_line(f"DHCP{family}_STARTED")
