"""The life of the packages on one booted machine, in order. ./dev package-test runs it."""

import json
import os
import re
from pathlib import Path

import pytest

from machine import Machine

APT = "apt-get -qy --no-install-recommends -o Dpkg::Use-Pty=0"
EXAMPLES = "/usr/share/doc/hrpd-sos/examples"
CONFIG_PATH = "/etc/hrpd-sos/hrpd-sosd.toml"
BUS = "org.hrpdsos.Ue1 /org/hrpdsos/Ue1"
POLICE_997 = "hrpd-sos event sim-inserted; hrpd-sos event registered 310-120 --list 3404030199F7"
MEID = "A04B0D5602A7E3"
CONFIG = f"""
interfaces = ["wwan0"]
home_carriers = ["311-480"]
meid = "{MEID}"
[actions]
attach = ["hrpd-sos-action", "attach"]
emergency_attach = ["hrpd-sos-action", "emergency_attach"]
"""

# Kea is in the namespace "operator". The machine itself is one UE, and the namespace "ue1" another.
NETWORK = """
    ip netns add operator
    ip netns add ue1
    ip netns exec operator sh -c 'echo 0 >/proc/sys/net/ipv6/conf/default/accept_dad'
    ip -n operator link add eth0 up type bridge mcast_snooping 0
    ip -n operator address add 192.0.2.2/24 dev eth0
    ip -n operator address add 2001:db8:1::2/64 dev eth0
    ip link add wwan0 up type veth peer name port0 netns operator
    ip -n ue1 link add wwan0 up type veth peer name port1 netns operator
    ip -n operator link set port0 master eth0 up
    ip -n operator link set port1 master eth0 up
    ip address add 192.0.2.10/24 dev wwan0
    ip address add 2001:db8:1::10/64 dev wwan0 nodad
"""


@pytest.fixture(scope="module")
def booted():
    machine = Machine(Path(os.environ["HRPD_SOS_ROOT"]))
    try:
        machine.boot()
        machine.run("useradd ordinary")
        yield machine
    finally:
        machine.power_off()


@pytest.fixture
def machine(booted):
    """pytest shows the journal if the test has failed."""
    yield booted
    print(booted.attempt("journalctl --no-pager --lines=60").stdout)


def p_cscfs(status):
    return {link["family"]: [entry["host"] for entry in link["p_cscf"]] for link in status["links"]}


def assert_complete(status):
    assert status["carrier_id"] == {"mcc": "310", "mnc": "120"}
    assert p_cscfs(status) == {"ipv4": ["192.0.2.5", "192.0.2.6"],
                               "ipv6": ["2001:db8:1::5", "2001:db8:1::6"]}


def configure(machine, text=CONFIG):
    machine.write(CONFIG_PATH, text)
    reloads = "journalctl -u hrpd-sosd | grep -c 'reloaded /etc'"
    before = machine.attempt(reloads).stdout.strip()
    machine.run("systemctl reload hrpd-sosd")
    machine.wait_for(f"test $({reloads}) -gt {before}")


def wait_for_return(machine, old_pid):
    machine.wait_for(f"""systemctl is-active hrpd-sosd
                         test $(systemctl show --value -p MainPID hrpd-sosd) != {old_pid}""")


def knows_997(machine):
    answer = json.loads(machine.attempt("hrpd-sos --json classify 997").stdout)
    return "network" in answer["sources"]


def test_an_operator_gets_the_hook_and_the_command_line_with_no_daemon(machine):
    machine.run(f"""{APT} install kea-dhcp4-server kea-dhcp6-server \
                        /debs/kea-hook-hrpd-sos_*.deb /debs/hrpd-sos_*.deb""")
    assert machine.attempt("command -v hrpd-sosd || getent passwd hrpd-sos").returncode != 0
    machine.run(NETWORK)
    for server in ("kea-dhcp4", "kea-dhcp6"):
        machine.write(f"/etc/systemd/system/{server}-server.service.d/operator.conf",
                      "[Service]\nNetworkNamespacePath=/run/netns/operator\n")
        machine.run(f"""
            hooks=$(dirname $(dpkg -L kea-common | grep -m 1 '/kea/hooks/.*so$'))
            sed -e "s|/usr/lib/.*/hooks|$hooks|" -e '/dhcp-socket-type/s/udp/raw/' \
                {EXAMPLES}/{server}.conf >/etc/kea/{server}.conf
            hrpd-sos check-kea /etc/kea/{server}.conf
            systemctl daemon-reload
            systemctl restart {server}-server""")
    assert_complete(json.loads(machine.run("hrpd-sos --json query -i wwan0 --timeout 60")))


def test_the_hook_is_tied_to_its_release_of_kea(machine):
    release = machine.run("kea-dhcp4 -v")
    depends = machine.run("dpkg-query -W -f '${Depends}' kea-hook-hrpd-sos")
    limits = re.findall(r"kea-common \((\S+) (\S+)\)", depends)

    def allows(version):
        return all(machine.attempt(f"dpkg --compare-versions {version} '{relation}' {limit}")
                   .returncode == 0 for relation, limit in limits)

    series, patch = release.rsplit(".", 1)
    assert allows(f"{release}-99+deb12u9")
    assert not allows(f"{series}.{int(patch) + 1}-1")
    assert not allows("2.0.3-1")


def test_the_daemon_works_as_soon_as_it_is_installed(machine):
    output = machine.run(f"{APT} install /debs/hrpd-sosd_*.deb")
    assert not re.search("(?i)fail|error|unknown", output), output
    machine.wait_for("systemctl status hrpd-sosd | grep 'P-CSCF: 2 of 2'")
    assert_complete(json.loads(machine.run("hrpd-sos --json status", "ordinary")))

    machine.wait_for("busctl status org.hrpdsos.Ue1")
    on_bus = machine.run(f"busctl get-property {BUS} org.hrpdsos.Ue1 CarrierId Pcscfs", "ordinary")
    assert on_bus.startswith('s "310-120"\n')
    assert '"sip:192.0.2.5;lr"' in on_bus and '"sip:[2001:db8:1::5];lr"' in on_bus
    assert machine.run("journalctl --quiet -u hrpd-sosd -p warning") == ""


@pytest.mark.parametrize("page", ["1 hrpd-sos", "5 hrpd-sosd.toml", "7 hrpd-sos-api", "8 hrpd-sosd",
                                  "8 hrpd-sos-action"])
def test_man_pages(machine, page):
    assert "DESCRIPTION" in machine.run(f"man {page}", "ordinary")


def test_reload(machine):
    configure(machine)
    machine.wait_for("systemctl status hrpd-sosd | grep 'Roaming: roaming; Carrier-ID: 310-120'")
    pid = machine.show("hrpd-sosd", "MainPID")

    machine.write(CONFIG_PATH, 'home_carriers = ["310"]\n')
    assert machine.attempt("systemctl reload hrpd-sosd").returncode != 0
    machine.run(f"kill -HUP {pid}")
    machine.wait_for("journalctl -u hrpd-sosd -p err | grep 'reload failed'")
    assert json.loads(machine.run("hrpd-sos --json status"))["roaming"] == "roaming"
    assert machine.show("hrpd-sosd", "MainPID") == pid
    configure(machine)


def test_the_daemon_is_confined(machine):
    status = machine.run(f"cat /proc/{machine.show('hrpd-sosd', 'MainPID')}/status")
    fields = {line.split(":")[0]: line.split()[-1] for line in status.splitlines()}
    assert fields["Uid"] == machine.run("id -u hrpd-sos") != "0"
    assert int(fields["CapEff"], 16) == int(fields["CapBnd"], 16) == 1 << 13  # CAP_NET_RAW
    assert (fields["NoNewPrivs"], fields["Seccomp"]) == ("1", "2")
    for unit in ("hrpd-sosd", "hrpd-sosd@ue1"):
        report = machine.run(f"systemd-analyze security {unit}")
        assert float(re.search(r"Overall exposure level for \S+: (\S+)", report)[1]) <= 2.0


def test_the_gateway_is_confined_and_calls_as_soon_as_it_is_installed(machine):
    assert not re.search("pugixml", machine.run("ldd /usr/sbin/hrpd-sosd"))
    machine.run(f"{APT} install /debs/hrpd-sos-gateway_*.deb; systemctl is-active hrpd-sos-gateway")
    assert "OPTIONS" in machine.run("man 8 hrpd-sos-gateway", "ordinary")
    status = machine.run(f"cat /proc/{machine.show('hrpd-sos-gateway', 'MainPID')}/status")
    assert re.search(r"Uid:\s+[1-9].*CapBnd:\s+0+\n.*NoNewPrivs:\s+1\nSeccomp:\s+2", status, re.S)

    machine.write("/root/invite", "\r\n".join([
        "INVITE sip:112@127.0.0.1 SIP/2.0", "Via: SIP/2.0/UDP 127.0.0.1:5070;branch=z9hG4bK1",
        "From: <sip:phone@127.0.0.1>;tag=1", "To: <sip:112@127.0.0.1>", "Call-ID: 1",
        "CSeq: 1 INVITE", "Content-Type: application/sdp", "", "v=0", "c=IN IP4 127.0.0.1",
        "m=audio 4000 RTP/AVP 0", ""]))
    machine.run("bash -c 'cat /root/invite >/dev/udp/127.0.0.1/5060'")
    # This network has no P-CSCF, so it is enough that the INVITE has left.
    machine.wait_for("journalctl -u hrpd-sos-gateway | grep 'the INVITE got no answer from'")
    assert "PermissionDenied" not in machine.run("journalctl -u hrpd-sos-gateway")
    machine.run("systemctl restart hrpd-sos-gateway")


def test_the_gateway_outlives_signals_and_an_upgrade_waits_for_its_call(machine):
    unit = "hrpd-sos-gateway"
    upgrade = f"{APT} install --reinstall /debs/{unit}_*.deb"

    def replaced(pid):
        machine.wait_for(f"systemctl is-active {unit} && "
                         f"[ $(systemctl show -P MainPID {unit}) != {pid} ]")
        return machine.show(unit, "MainPID")

    def logs(pid, text):
        machine.wait_for(f"journalctl _PID={pid} | grep '{text}'")

    def sockets():
        return re.findall(r"ino:\d+", machine.run("ss -Htulne sport 5060"))

    pid = machine.show(unit, "MainPID")
    machine.run(f"systemctl reload {unit}")
    logs(pid, "reloaded")
    machine.run(f"kill {pid}")
    pid = replaced(pid)

    # With no call it is replaced at once, and its ports are never closed.
    before = sockets()
    machine.run(upgrade)
    pid = replaced(pid)
    assert len(before) == 2 and sockets() == before
    assert machine.show(unit, "NFileDescriptorStore") == "0"

    # No P-CSCF answers, so the call goes on for half a minute.
    machine.run("bash -c 'cat /root/invite >/dev/udp/127.0.0.1/5060'")
    logs(pid, "calling urn:service:sos")
    machine.run(upgrade)
    logs(pid, "the restart waits for the calls in progress")
    output = machine.run(f"DPKG_MAINTSCRIPT_PACKAGE={unit} /var/lib/dpkg/info/{unit}.postinst "
                         "configure 0.3.0")
    assert "waiting up to 30 minutes" in output
    logs(pid, "the call to urn:service:sos has failed")
    replaced(pid)


def test_an_ordinary_user_is_refused_until_it_is_in_the_group(machine):
    closed = ["hrpd-sos event switch-off", "hrpd-sos refresh", "hrpd-sos prepare 112",
              f"busctl call {BUS} org.hrpdsos.Feed1 SwitchOff"]
    machine.run("hrpd-sos classify 112", "ordinary")
    assert MEID[:8] not in machine.run("hrpd-sos --json plan 112", "ordinary")
    assert "Permission denied" in machine.attempt(f"cat {CONFIG_PATH}", "ordinary").stdout
    for command in closed:
        refused = machine.attempt(command, "ordinary")
        assert refused.returncode != 0 and "group hrpd-sos" in refused.stdout

    machine.run("useradd --groups hrpd-sos member")
    for command in closed:
        machine.run(command, "member")
    assert MEID[:8] in machine.run("hrpd-sos --json plan 112", "member")
    assert "Permission denied" in machine.attempt("hrpd-sos-action attach", "member").stdout


def test_a_killed_daemon_returns_with_its_lists(machine):
    assert not knows_997(machine)
    machine.run(POLICE_997)
    # More often than systemd's default limit allows.
    for _ in range(7):
        pid = machine.show("hrpd-sosd", "MainPID")
        machine.run(f"kill -KILL {pid}")
        assert knows_997(machine)
        wait_for_return(machine, pid)
    machine.wait_for("busctl status org.hrpdsos.Ue1")


def test_the_watchdog_replaces_a_daemon_that_hangs(machine):
    pid = machine.show("hrpd-sosd", "MainPID")
    machine.run(f"kill -STOP {pid}")
    wait_for_return(machine, pid)
    machine.wait_for("journalctl -u hrpd-sosd | grep 'Watchdog timeout'")
    assert knows_997(machine)


def test_a_call_starts_a_stopped_daemon(machine):
    machine.run("systemctl stop hrpd-sosd")
    assert knows_997(machine)
    machine.run("systemctl stop hrpd-sosd")
    assert "network" in machine.run(f"busctl call {BUS} org.hrpdsos.Ue1 Classify s 997", "ordinary")


def test_a_daemon_that_could_not_start_comes_up_when_its_file_is_mended(machine):
    machine.write(CONFIG_PATH, "nonsense\n")
    assert machine.attempt("systemctl restart hrpd-sosd").returncode != 0
    machine.write(CONFIG_PATH, CONFIG)
    wait_for_return(machine, 0)


def test_the_drop_in_opens_the_at_port(machine):
    # util-linux's script stands for the modem: it holds a terminal and logs what is written there.
    machine.write("/usr/local/bin/modem", """#!/bin/sh
        stty raw -echo; chgrp dialout $(tty); chmod 660 $(tty); ln -s $(tty) /dev/modem
        exec sleep infinity""", 0o755)
    machine.run("systemd-run --unit=modem sh -c 'sleep infinity | script -fc modem /run/modem.log'")
    machine.wait_for("test -e /dev/modem")
    configure(machine, 'at_port = "/dev/modem"' + CONFIG)
    machine.wait_for("journalctl -u hrpd-sosd -p warning | grep /dev/modem")

    machine.run(f"""install -D -m 644 -t /etc/systemd/system/hrpd-sosd.service.d \
                        {EXAMPLES}/at-port.conf
                    systemctl daemon-reload
                    systemctl restart hrpd-sosd""")
    machine.wait_for("grep AT /run/modem.log")
    machine.write(CONFIG_PATH, CONFIG)
    machine.run("""rm -r /etc/systemd/system/hrpd-sosd.service.d
                   systemctl daemon-reload
                   systemctl stop modem
                   systemctl restart hrpd-sosd""")


def set_action(machine, name, script):
    machine.write(f"/etc/hrpd-sos/actions/{name}", f"#!/bin/sh -e\n{script}\n", 0o755)


def test_actions_bring_up_a_link_from_under_the_confinement(machine):
    machine.run("ip address flush dev wwan0 scope global")
    machine.wait_for("systemctl status hrpd-sosd | grep 'P-CSCF: 0 of 0'")
    configure(machine, CONFIG.replace('["hrpd-sos-action", "attach"]',
                                      json.dumps("ip address add 192.0.2.10/24 dev wwan0".split())))
    assert machine.attempt("hrpd-sos prepare 112").returncode == 1
    machine.wait_for("journalctl -u hrpd-sosd | grep 'the action attach failed: exit status'")

    # The first hangs. The second detaches, as pppd does.
    set_action(machine, "attach", "touch /run/attach-ran; exec sleep 1001")
    set_action(machine, "emergency_attach",
               "ip address add 192.0.2.10/24 dev wwan0; setsid --fork sleep 1002")
    configure(machine)
    machine.run("hrpd-sos event access normal")
    plan = json.loads(machine.run("hrpd-sos --json prepare 112", "member"))
    assert (plan["ready"], plan["source_address"]) == (True, "192.0.2.10")
    assert plan["nai"]["pdsn"] == "emergency@emergency.com"
    machine.wait_for("test -e /run/attach-ran; ! pgrep -fx 'sleep 1001'")
    machine.wait_for("pgrep -fx 'sleep 1002'")
    machine.run("systemctl restart hrpd-sosd; pgrep -fx 'sleep 1002'")


def test_the_template_runs_a_ue_in_its_namespace(machine):
    assert machine.attempt("systemctl start hrpd-sosd@no-such-namespace").returncode != 0
    machine.write("/etc/hrpd-sos/ue1.toml", CONFIG.replace("311-480", "310-120"))
    # An action that stays, as pppd does with nodetach.
    set_action(machine, "attach", "ip address add 192.0.2.11/24 dev wwan0; exec sleep 1003")
    machine.run("systemctl stop hrpd-sosd; systemctl start hrpd-sosd@ue1")
    ue1 = "hrpd-sos --socket /run/hrpd-sos@ue1/socket --json"
    plan = json.loads(machine.run(f"{ue1} prepare 112"))
    assert (plan["source_address"], plan["registration"]) == ("192.0.2.11", "normal")
    assert machine.attempt(f"{ue1} classify 997").returncode == 1
    machine.run("systemctl restart hrpd-sosd@ue1")
    machine.wait_for("systemctl status hrpd-sosd@ue1 | grep 'Roaming: home'")
    machine.run("pgrep -fx 'sleep 1003'")

    # The bus name is the host's own, even though the instance started first.
    machine.wait_for(f"busctl get-property {BUS} org.hrpdsos.Ue1 Roaming | grep roaming")


def test_an_upgrade_restarts_every_daemon_and_keeps_the_lists(machine):
    pids = {unit: machine.show(unit, "MainPID") for unit in ("hrpd-sosd", "hrpd-sosd@ue1")}
    machine.run("dpkg --install /debs/hrpd-sosd_*.deb")
    for unit, pid in pids.items():
        assert machine.show(unit, "MainPID") not in (pid, "0")
    assert knows_997(machine)
    machine.run("pgrep -fx 'sleep 1003'; systemctl is-active hrpd-sos-action.socket")


def test_after_a_reboot_the_daemon_runs_and_the_lists_are_gone(machine):
    machine.power_off()
    machine.boot()
    machine.run("systemctl is-active hrpd-sosd")
    assert not knows_997(machine)


def test_purge_leaves_nothing(machine):
    machine.run("ip netns add ue1; systemctl start hrpd-sosd@ue1")
    machine.run(f"{POLICE_997}; rm /etc/hrpd-sos/ue1.toml /etc/hrpd-sos/actions/*")
    output = machine.run(f"{APT} purge hrpd-sos-gateway hrpd-sosd hrpd-sos kea-hook-hrpd-sos")
    assert not re.search("(?i)fail|error|warning", output), output
    assert machine.attempt("pgrep -u hrpd-sos").returncode == 1
    assert machine.run("systemctl list-units --all --no-legend 'hrpd-sos*'") == ""
    assert machine.run("find /etc /run /usr /var -iname '*hrpd*'") == ""
