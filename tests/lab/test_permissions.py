"""Who may do what on the Varlink socket, tried as real users."""

import contextlib
import json
import os
import shutil
import signal
from pathlib import Path

import pytest

from harness import CannotRun, Daemon, VarlinkError, built

USER, OWN_GROUP, TRUSTED_GROUP, OTHER_GROUP = 4000, 4000, 4001, 4002
MEID = "A04B0D5602A7E3"

OPEN = [("GetStatus", {}), ("GetNumbers", {}), ("Classify", {"dialled": "112"}),
        ("Plan", {"dialled": "112"}), ("GetAccessNetwork", {}), ("org.varlink.service.GetInfo", {})]


@pytest.fixture
def daemon(lab):
    if Path("/proc/self/setgroups").read_text().strip() == "deny":
        raise CannotRun("only root can act as other users")
    host = lab.host("ue")
    lab.folder.chmod(0o755)
    host.folder.chmod(0o755)
    host.replace_path("/etc/group", host.write(
        "group", f"hrpd-sos:x:{TRUSTED_GROUP}:\nphone:x:{OTHER_GROUP}:\n"))
    return Daemon(host, {"meid": MEID, "actions": {"attach": ["sh", "-c", "touch ran; exit 1"]}})


def connect_as(daemon, group=OWN_GROUP, groups=()):
    with contextlib.ExitStack() as undo:
        for change, ours, theirs in ((os.setgroups, os.getgroups(), groups),
                                     (os.setegid, os.getegid(), group), (os.seteuid, 0, USER)):
            change(theirs)
            undo.callback(change, ours)
        return daemon.connect()


def described_methods(daemon):
    for interface in daemon.call("org.varlink.service.GetInfo")["interfaces"]:
        if interface.startswith("org.hrpdsos."):
            text = daemon.call("org.varlink.service.GetInterfaceDescription",
                               interface=interface)["description"]
            yield from (f"{interface}.{line.split()[1].split('(')[0]}"
                        for line in text.splitlines() if line.startswith("method "))


def refusal(connection, method, parameters={}):
    with pytest.raises(VarlinkError) as raised:
        connection.call(method, parameters)
    assert raised.value.name == "org.hrpdsos.Ue.PermissionDenied", method
    return raised.value.parameters


def test_anyone_may_read_and_all_else_is_refused(daemon):
    daemon.call("org.hrpdsos.Feed.SimInserted", sim_ecc="99F7FF")
    closed = set(described_methods(daemon)) - {f"org.hrpdsos.Ue.{name}" for name, _ in OPEN}
    assert {"org.hrpdsos.Ue.Refresh", "org.hrpdsos.Feed.SimRemoved"} < closed

    with connect_as(daemon, groups=[OTHER_GROUP]) as connection:
        for method in closed:
            assert refusal(connection, method)["group"] == "hrpd-sos"
        refusal(connection, "Prepare", {"dialled": "112"})
        for method, parameters in OPEN:
            assert MEID[:8] not in json.dumps(connection.call(method, parameters)).upper()
        assert connection.call("Classify", {"dialled": "997"})["emergency"]
    assert not (daemon.host.folder / "ran").exists()


@pytest.mark.parametrize("credentials", [
    {"group": TRUSTED_GROUP}, {"groups": [*range(5000, 5100), TRUSTED_GROUP]}],
    ids=["primary", "supplementary"])
def test_the_group_may_send_events_prepare_and_see_the_meid(daemon, credentials):
    with connect_as(daemon, **credentials) as connection:
        connection.call("Refresh")
        connection.call("org.hrpdsos.Feed.SimInserted", {"sim_ecc": "99F7FF"})
        assert "A04B0D56-02A7E3" in json.dumps(connection.call("Plan", {"dialled": "997"}))
        connection.call("Prepare", {"dialled": "997"})
    assert (daemon.host.folder / "ran").exists()


@pytest.mark.parametrize("name, admitted", [("phone", True), ("no-such-group", False)])
def test_a_reload_changes_the_group(daemon, name, admitted):
    daemon.configure({"trusted_group": name})
    daemon.process.send_signal(signal.SIGHUP)
    daemon.process.wait_for_line("reloaded")
    with connect_as(daemon, groups=[TRUSTED_GROUP]) as connection:
        assert refusal(connection, "Refresh")["group"] == name
    with connect_as(daemon, groups=[OTHER_GROUP]) as connection:
        if admitted:
            assert connection.call("Refresh") == {}
        else:
            refusal(connection, "Refresh")
    assert daemon.call("Refresh") == {}


def test_the_command_line_names_the_group(daemon):
    # The build may be in a folder that this user cannot enter.
    copy = shutil.copy(built("bin/hrpd-sos"), daemon.host.folder)
    os.chmod(copy, 0o755)
    command = ["setpriv", f"--reuid={USER}", f"--regid={OWN_GROUP}", "--clear-groups",
               copy, "--socket", daemon.socket_path]
    daemon.host.run([*command, "classify", "112"])
    refused = daemon.host.run([*command, "event", "switch-off"], check=False)
    assert refused.returncode == 2
    assert "members of the group hrpd-sos" in refused.stderr
