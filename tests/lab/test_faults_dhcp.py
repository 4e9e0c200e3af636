"""Lost, late, wrong and rival DHCP replies. Each test ends with the right answer."""

import errno
import importlib.util
import itertools
import signal
import socket
import sys

import pytest

from harness import CannotRun, Daemon, EthernetNetwork, HrpdNetwork, find_link
from harness.dhcp_wire import VENDOR_CLASS
from harness.scripted_server import ScriptedServer, carrier_of

both_families = pytest.mark.parametrize("family", [4, 6])


def scripted(lab, family, settings={}):
    network = EthernetNetwork(lab)
    server = ScriptedServer(network, family)
    return network, server, Daemon(network.attach(lab.host("ue"), families=(family,)).ue, settings)


def without_packet_sockets():
    """The start of a command line that does what systemd's RestrictAddressFamilies does."""
    if not importlib.util.find_spec("seccomp"):
        raise CannotRun("python3-seccomp is not installed")
    return [sys.executable, "-c", f"""
import os, seccomp, sys
rules = seccomp.SyscallFilter(seccomp.ALLOW)
rules.add_rule(seccomp.ERRNO({errno.EAFNOSUPPORT}), "socket",
               seccomp.Arg(0, seccomp.EQ, {socket.AF_PACKET:d}))
rules.load()
os.execv(sys.argv[1], sys.argv[1:])"""]


def flip(message, offset):
    return message[:offset] + bytes([message[offset] ^ 1]) + message[offset + 1:]


def test_half_of_the_packets_are_lost_and_the_rest_come_twice(lab):
    network, ue = HrpdNetwork(lab), lab.host("ue")
    network.start_kea()
    session = network.attach(ue)
    # By port: the first request is lost, and so is the first of the two replies to the second.
    fates = {port: itertools.cycle([0, 2]) for port in (67, 68, 547, 546)}
    lost = set()

    def carry(packet):
        protocol, udp = (packet[9], packet[20:]) if packet[0] >> 4 == 4 \
            else (packet[6], packet[40:])
        port = int.from_bytes(udp[2:4])
        copies = next(fates[port]) if protocol == socket.IPPROTO_UDP and port in fates else 1
        if copies == 0:
            lost.add(port)
        return [packet] * copies

    session.tun.carry = carry
    daemon = Daemon(ue)
    assert [carrier_of(daemon.wait_for_link(family)) for family in (4, 6)] == ["310120"] * 2
    assert lost == set(fates)


@both_families
def test_a_late_reply_counts_unless_it_answers_an_earlier_question(lab, family):
    _, server, daemon = scripted(lab, family)
    first = server.request()
    daemon.call("Refresh")
    server.request()
    server.answer(first, "310120")
    assert carrier_of(daemon.wait_for_link(family)) == "310120"

    server.waiting_requests()
    with daemon.connect() as stream:
        stream.send("GetStatus", more=True)
        stream.receive()
        daemon.call("Refresh")
        second = server.request()
        server.answer(first, "311480")
        server.answer(second, "460003")
        assert carrier_of(stream.receive()) == "460003"


@both_families
def test_replies_that_are_not_ours_change_nothing(lab, family):
    _, server, daemon = scripted(lab, family)
    request = server.request()
    reply = server.reply_to(request, "460003")
    transaction_id, client_id = (7, 33) if family == 4 else (3, 17)
    server.send(request, flip(reply, transaction_id), flip(reply, client_id), flip(reply, 0),
                b"", request.wire)
    server.answer(request, "310120")
    assert carrier_of(daemon.wait_for_link(family)) == "310120"


@both_families
def test_a_reply_from_another_interface_or_a_local_user_changes_nothing(lab, family):
    network = EthernetNetwork(lab)
    server = ScriptedServer(network, family)
    ue, neighbour = network.attach(lab.host("ue"), families=(family,)).ue, lab.host("neighbour")
    ue.sysctl("net/ipv4/conf/wwan0/rp_filter", 2)  # So that the packet socket listens too.
    daemon = Daemon(ue)
    lab.veth(ue, "eth0", neighbour, "eth0")
    ours, theirs = ("203.0.113.1", "203.0.113.2") if family == 4 \
        else ("2001:db8:9::1", "2001:db8:9::2")
    ue.add_addresses("eth0", f"{ours}/{24 if family == 4 else 64}")
    neighbour.add_addresses("eth0", f"{theirs}/{24 if family == 4 else 64}")
    neighbour.ip(f"route add default via {ours}")

    request = server.request()
    reply = server.reply_to(request, "460003")
    address, port = request.sender[:2]
    everyone = "255.255.255.255" if family == 4 else "ff02::1"
    witness = ue.udp_socket("0.0.0.0" if family == 4 else "::", port)
    for sender, destination in ((neighbour.udp_socket(theirs, port + 1), address),
                                (ue.udp_socket(address), address),
                                (ue.udp_socket(address, interface="wwan0"), everyone)):
        sender.sendto(reply, (destination, port))
        assert witness.recv(2048) == reply

    # Another host may answer from any port.
    server.host.udp_socket(server.address).sendto(server.reply_to(request, "310120"),
                                                  request.sender)
    assert carrier_of(daemon.wait_for_link(family)) == "310120"


@both_families
def test_prepare_reaches_a_server_that_drops_the_spec_form(lab, family):
    _, server, daemon = scripted(lab, family)
    prepare = daemon.start_cli("prepare", "112", "--timeout", "60")
    assert VENDOR_CLASS[family]["spec"] in server.request().wire
    second = server.request()
    assert VENDOR_CLASS[family]["rfc"] in second.wire
    server.answer(second, "310120")
    assert prepare.wait() == 0


def link_with_no_route_back(lab, scope, mode):
    network, ue = HrpdNetwork(lab), lab.host("ue")
    network.start_kea(4)
    session = network.attach(ue, families=())
    ue.sysctl(f"net/ipv4/conf/{scope}/rp_filter", mode)
    ue.add_addresses("ppp0", f"{session.address[4]}/32")
    return ue


@pytest.mark.parametrize("scope, mode", [("ppp0", 1), ("all", 2)])
def test_the_ack_is_received_whatever_rp_filter_says(lab, scope, mode):
    ue = link_with_no_route_back(lab, scope, mode)
    assert carrier_of(Daemon(ue).wait_for_link(4)) == "310120"
    names, counts = (line.split() for line in ue.run(["grep", "^TcpExt", "/proc/net/netstat"])
                     .stdout.splitlines())
    assert int(counts[names.index("IPReversePathFilter")]) > 0


def test_rp_filter_is_named_where_a_packet_socket_is_refused(lab):
    daemon = Daemon(link_with_no_route_back(lab, "ppp0", 2), start=False)
    daemon.process = daemon.host.start([*without_packet_sockets(), *daemon.command()])
    daemon.process.wait_for_line(r"\bready\b")
    status = daemon.wait_for_status(lambda now: "rp_filter" in find_link(now, 4)["reason"])
    assert "rp_filter is 2 on ppp0" in find_link(status, 4)["reason"]
    assert "cannot open a packet socket" in find_link(status, 4)["reason"]

    daemon.host.ip("route add 192.0.2.0/24 dev ppp0")
    daemon.call("Refresh")
    assert daemon.wait_for_link(4)["reason"] is None


def test_kea_is_down_at_boot_and_restarts_with_another_carrier(lab):
    network = EthernetNetwork(lab)
    daemon = Daemon(network.attach(lab.host("ue")).ue)
    assert "no answer" in daemon.wait_for_link(4, "asking")["reason"]
    network.start_kea()
    assert [carrier_of(daemon.wait_for_link(family)) for family in (4, 6)] == ["310120"] * 2

    for kea in network.kea.values():
        kea.process.kill()
    daemon.call("Refresh")
    assert daemon.status()["roaming"] == "home"
    network.start_kea(parameters={"carrier-id": "460-03"})
    status = daemon.wait_for_status(
        lambda status: [carrier_of(link) for link in status["links"]] == ["460003"] * 2)
    assert status["roaming"] == "roaming"


@both_families
def test_of_two_servers_that_disagree_the_first_stays_until_it_falls_silent(lab, family):
    network = EthernetNetwork(lab)
    first, rival = ScriptedServer(network, family), ScriptedServer(network, family, 4)
    daemon = Daemon(network.attach(lab.host("ue"), families=(family,)).ue)
    request = first.request()
    first.answer(request, "310120")
    daemon.wait_for_link(family)
    rival.answer(request, "460003")
    link = find_link(daemon.wait_for_status(lambda s: find_link(s, family)["reason"]), family)
    assert (carrier_of(link), link["server"]) == ("310120", first.address)
    assert link["reason"] == \
        f"ignored a reply from {rival.address}: its Carrier-ID 460-003 disagrees"

    rival.waiting_requests()
    daemon.call("Refresh")
    rival.answer(rival.request(), "460003")
    link = find_link(daemon.wait_for_status(lambda s: s["roaming"] == "roaming"), family)
    assert [entry["host"] for entry in link["p_cscf"]] == [rival.address]


@both_families
def test_only_trusted_servers_are_heard_and_an_answer_goes_with_the_trust(lab, family):
    network = EthernetNetwork(lab)
    good, rogue = ScriptedServer(network, family), ScriptedServer(network, family, 4)
    daemon = Daemon(network.attach(lab.host("ue"), families=(family,)).ue,
                    {"trusted_servers": [good.address]})
    request = rogue.request()
    rogue.answer(request, "460003")
    status = daemon.wait_for_status(lambda s: "trusted_servers" in find_link(s, family)["reason"])
    assert (status["roaming"], find_link(status, family)["p_cscf"]) == ("unknown", [])
    good.answer(request, "310120")
    assert carrier_of(daemon.wait_for_link(family)) == "310120"

    rogue.waiting_requests()
    daemon.configure({"trusted_servers": [rogue.address]})
    daemon.process.send_signal(signal.SIGHUP)
    assert daemon.wait_for_link(family, "asking")["p_cscf"] == []
    rogue.answer(rogue.request(), "460003")
    assert carrier_of(daemon.wait_for_link(family)) == "460003"
