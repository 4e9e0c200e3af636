"""What ./dev would install, on a system whose package database the test writes."""

import pytest

from harness import REPOSITORY
from harness.environment import program


@pytest.mark.parametrize("installed, expected", [
    ([], ["kea-dev", "kea-dhcp4-server", "kea-dhcp6-server"]),
    (["kea-dhcp4-server"], ["kea-dev", "kea-dhcp6-server"]),
    (["isc-kea-dhcp4"], ["isc-kea-dev", "isc-kea-dhcp6-server"]),
    (["isc-kea-dev", "isc-kea-dhcp4-server", "isc-kea-dhcp6-server"], [])])
def test_debians_kea_is_never_installed_over_that_of_isc(lab, installed, expected):
    program("dpkg-query")
    host = lab.host("admin")
    host.write("status", "".join(
        f"Package: {name}\nStatus: install ok installed\nVersion: 1\nArchitecture: all\n"
        "Maintainer: none\nDescription: none\n\n" for name in installed))
    host.write("apt-get", '#!/bin/sh\nprintf "%s\\n" "$@" >>"$0.arguments"\n').chmod(0o755)
    host.run([REPOSITORY / "dev", "setup"],
             env={"DPKG_ADMINDIR": str(host.folder), "PATH": f"{host.folder}:/usr/bin:/bin"})
    arguments = (host.folder / "apt-get.arguments").read_text().splitlines()
    assert [name for name in arguments if "kea" in name and " " not in name] == expected
