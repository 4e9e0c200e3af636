"""The UE moves to another network, and its link stays up."""

import json

import pytest

from harness import HOME, VISITED, Daemon, EthernetNetwork, find_link
from harness.dhcp_wire import option, packed
from harness.dns_scene import NAME, Scene, host_record, start_zone
from harness.scripted_server import ScriptedServer, carrier_of

MOBILE_IP = {"mobile_ip_home_prefixes": ["192.0.2.0/24"]}


def at_home(lab, family, settings={}):
    network = EthernetNetwork(lab)
    server = ScriptedServer(network, family)
    daemon = Daemon(network.attach(lab.host("ue"), families=(family,)).ue, settings)
    server.answer(server.request(), "310120")
    daemon.wait_for_status(lambda status: status["roaming"] == "home")
    server.waiting_requests()
    return network, server, daemon


def register(daemon, carrier):
    daemon.call("org.hrpdsos.Feed.Registered", carrier=carrier)


def plan(daemon):
    return daemon.call("Plan", dialled="112")


def test_a_new_registration_counts_as_roaming_until_dhcp_answers(lab):
    _, server, daemon = at_home(lab, 4, MOBILE_IP)
    assert plan(daemon)["registration"] == "normal"
    register(daemon, "460-03")
    status = daemon.status()
    assert (status["roaming"], status["carrier_id"]) == ("unknown", None)
    assert "may have changed" in status["reason"]
    assert (plan(daemon)["registration"], plan(daemon)["needs"]) == ("emergency", ["simple-ip"])

    server.answer(server.request(), "460003", option(4, 120, b"\1" + packed("198.51.100.5")))
    link = find_link(daemon.wait_for_status(lambda status: status["roaming"] == "roaming"), 4)
    assert ([entry["host"] for entry in link["p_cscf"]], link["reason"]) == (["198.51.100.5"], None)


def test_a_data_session_that_follows_the_registration_late_is_noticed(lab):
    _, server, daemon = at_home(lab, 4)
    register(daemon, "460-03")
    server.answer(server.request(), "310120")
    daemon.wait_for_status(lambda status: status["roaming"] == "home")
    server.waiting_requests()
    server.answer(server.request(), "460003")
    daemon.wait_for_status(lambda status: status["roaming"] == "roaming")


def test_a_registration_with_the_same_carrier_asks_again_without_doubt(lab):
    _, server, daemon = at_home(lab, 4)
    for p_cscf in ("192.0.2.7", "192.0.2.8"):
        server.waiting_requests()
        register(daemon, "310-120")
        assert daemon.status()["roaming"] == "home"
        server.answer(server.request(), "310120", option(4, 120, b"\1" + packed(p_cscf)))
        daemon.wait_for_status(lambda status: find_link(status, 4)["p_cscf"][0]["host"] == p_cscf)


@pytest.mark.parametrize("family, change", [
    (4, "route replace default via 192.0.2.99 dev wwan0"),
    (6, "route replace default via fe80::99 dev wwan0"),
    (4, "address add 192.0.2.10 peer 198.51.100.1 dev wwan0"),
], ids=["IPv4 router", "IPv6 router", "peer"])
def test_a_new_router_or_peer_is_a_sign_of_a_move(lab, family, change):
    _, server, daemon = at_home(lab, family)
    if "peer" in change:  # The first peer is no news.
        daemon.host.ip("address add 192.0.2.10 peer 192.0.2.1 dev wwan0",
                       "address delete 192.0.2.10/25 dev wwan0")
    daemon.host.ip(change)
    if "peer" in change:
        daemon.host.ip("address delete 192.0.2.10 peer 192.0.2.1 dev wwan0")
    daemon.wait_for_status(lambda status: status["roaming"] == "unknown")
    server.answer(server.request(), "460003")
    daemon.wait_for_status(lambda status: status["roaming"] == "roaming")


@pytest.mark.parametrize("family, routers", [(4, ["192.0.2.1", "192.0.2.99"]),
                                             (6, ["2001:db8:1::1", "fe80::99"])])
def test_two_routers_that_renew_in_turn_are_no_move(lab, family, routers):
    _, server, daemon = at_home(lab, family)
    routes = [f"default via {router} dev wwan0 metric {100 + number}"
              for number, router in enumerate(routers)]
    daemon.host.ip(*(f"route add {route}" for route in routes))
    server.answer(server.request(), "310120")
    daemon.wait_for_status(lambda status: status["roaming"] == "home")
    for route in routes * 2:
        daemon.host.ip(f"route replace {route} mtu 1400", f"route delete {route}",
                       f"route add {route}")
    # The kernel's events keep their order, so the daemon has seen those once it shows this link.
    daemon.host.ip("link add ppp9 up type veth peer name far", "link set far up",
                   "address add 203.0.113.1/24 dev ppp9")
    status = daemon.wait_for_status(lambda status: find_link(status, 4, "ppp9"))
    assert (status["roaming"], find_link(status, family, "wwan0")["reason"]) == ("home", None)


def test_after_a_new_router_the_names_own_address_does_not_replace_its_srv_target(lab):
    scene = Scene(lab, 4)
    front = scene.start_dns_behind_front(
        f"--srv-host=_sip._udp.{NAME},a.example.net,5070", host_record("a.example.net", 5),
        host_record(NAME, 80))
    scene.system_dns.stop()
    daemon = Daemon(scene.ue)
    front.answer(front.questions(5))
    front.answer(front.questions(1))
    scene.expect_targets(daemon, [scene.target(5, 5070)])

    with daemon.connect() as stream:
        stream.send("GetStatus", more=True)
        scene.ue.ip("route replace default via 192.0.2.99 dev wwan0")
        while stream.receive()["roaming"] == "home":
            pass
        prepare = daemon.start_cli("prepare", "112", "--json")
        # Only the fresh start that follows DHCP's answer asks for the name's own address.
        asked = []
        while not (own := [one for one in asked if (one.name, one.kind) == (NAME, "A")]):
            asked += front.questions(1)
        front.answer(own)
        front.answer(one for one in asked if one not in own)
        while asked[-1].name != "a.example.net":
            front.answer(asked := front.questions(1))
        while (status := stream.receive())["roaming"] != "home":
            assert scene.targets(status) == [scene.target(5, 5070)]
        assert scene.targets(status) == [scene.target(5, 5070)]
    assert json.loads(prepare.wait_for_line("next_hop"))["next_hop"] == scene.target(5, 5070)


@pytest.mark.parametrize("old_address", ["stays", "is deprecated", "goes first"])
def test_a_new_prefix_moves_both_families_to_the_new_network(lab, old_address):
    home, visited, ue = EthernetNetwork(lab, HOME), EthernetNetwork(lab, VISITED), lab.host("ue")
    home.start_kea()
    visited.start_kea(6)
    visited_server4 = ScriptedServer(visited, 4)
    visited_server4.host.ip("route add 192.0.2.10 dev eth0")
    home.attach(ue)
    daemon = Daemon(ue, MOBILE_IP)
    for family in (4, 6):
        daemon.wait_for_link(family)

    # The UE's port is joined to the other network's switch, so its carrier never drops.
    visited.switch.host.ip("link add trunk master bridge0 type veth "
                           f"peer name trunk netns {home.switch.host.name}", "link set trunk up")
    home.switch.host.ip("link set trunk master bridge0 up", "link set port1 nomaster",
                        "link show trunk")
    visited.switch.host.ip("link show trunk")  # Makes the kernel act on the new carrier now.
    if old_address == "goes first":
        ue.ip("address delete 2001:db8:1::10/64 dev wwan0")
    with visited.kea[6].process.paused():
        ue.ip("address add 2001:db8:2::10/64 dev wwan0 nodad")
        if old_address == "is deprecated":
            ue.ip("address change 2001:db8:1::10/64 dev wwan0 nodad preferred_lft 0")
        daemon.wait_for_status(lambda status: status["roaming"] == "unknown")
        assert plan(daemon)["registration"] == "emergency"

    visited_server4.answer(visited_server4.request(), "460003")
    daemon.wait_for_status(lambda s: [carrier_of(link) for link in s["links"]] == ["460003"] * 2)
    call = daemon.call("Prepare", dialled="112")
    assert (call["source_address"], call["next_hop"]["address"]) \
        == ("2001:db8:2::10", "2001:db8:2::5")


def test_an_added_address_that_dhcp_does_not_serve_gives_way_to_the_old_one(lab):
    network, ue = EthernetNetwork(lab), lab.host("ue")
    network.start_kea(6)
    network.attach(ue, families=(6,))
    daemon = Daemon(ue)
    daemon.wait_for_link(6)
    ue.ip("address add 2001:db8:9::9/64 dev wwan0 nodad")
    daemon.wait_for_status(lambda status: status["roaming"] == "unknown")
    daemon.wait_for_status(lambda status: status["roaming"] == "home")
    assert plan(daemon)["source_address"] == "2001:db8:1::10"


def test_a_new_carrier_in_one_family_makes_the_other_ask(lab):
    network = EthernetNetwork(lab)
    server4, server6 = ScriptedServer(network, 4), ScriptedServer(network, 6, 4)
    daemon = Daemon(network.attach(lab.host("ue")).ue)
    server6.answer(server6.request(), "310120")
    daemon.wait_for_link(6)
    request = server4.request()
    server4.answer(request, "310120", b"")  # With no P-CSCF, a later reply can still replace it.
    daemon.wait_for_link(4, "partial")
    server6.waiting_requests()
    server4.answer(request, "460003")
    server6.answer(server6.request(), "460003")
    daemon.wait_for_status(lambda status: carrier_of(find_link(status, 6)) == "460003")


@pytest.mark.parametrize("cause", ["registration", "refresh"])
def test_the_old_answer_of_a_family_that_stays_silent_is_dropped(lab, cause):
    network = EthernetNetwork(lab)
    network.start_kea()
    daemon = Daemon(network.attach(lab.host("ue")).ue, MOBILE_IP)
    for family in (4, 6):
        daemon.wait_for_link(family)
    network.kea[6].process.stop()
    network.kea[4].change_carrier("460-03")
    if cause == "registration":
        register(daemon, "460-03")
    else:
        daemon.call("Refresh")
    assert daemon.wait_for_link(6, "asking")["p_cscf"] == []
    assert plan(daemon)["needs"] == ["simple-ip"]


def test_the_old_networks_targets_do_not_pass_for_the_new_ones(lab):
    network, server, daemon = at_home(lab, 4)
    dns = start_zone(network.add_host("dns", 53), host_record(NAME, 5))
    named = option(4, 120, b"\0\5pcscf\7example\3net\0") + option(4, 6, packed("192.0.2.53"))
    daemon.call("Refresh")
    server.answer(server.request(), "310120", named)
    daemon.wait_for_status(lambda status: [
        entry["host"] for entry in find_link(status, 4)["p_cscf"] if entry["targets"]] == [NAME])

    dns.stop()
    server.waiting_requests()
    register(daemon, "460-03")
    server.answer(server.request(), "460003", named)
    link = find_link(daemon.wait_for_status(lambda status: status["roaming"] == "roaming"), 4)
    assert link["p_cscf"][0]["targets"] == []
