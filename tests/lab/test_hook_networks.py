"""Which rule a request falls under, and which way its reply goes."""

import pytest

from harness import HrpdNetwork, Kea
from harness.dhcp_wire import (VENDOR_CLASS, Reply, asking_for, inform, message4, message6, option,
                               packed, relay_forward)
from harness.hook_lab import CLIENT, SHIPPED_P_CSCF, Client, Site, threads

both_families = pytest.mark.parametrize("family", [4, 6])

SPEC = {family: forms["spec"] for family, forms in VENDOR_CLASS.items()}
WIDE = {4: "198.51.100.0/24", 6: "2001:db8:2::/48"}
NARROW = {4: "198.51.100.128/25", 6: "2001:db8:2:80::/57"}
IN_WIDE = {4: "198.51.100.1", 6: "2001:db8:2::1"}
IN_NARROW = {4: "198.51.100.129", 6: "2001:db8:2:80::1"}
ELSEWHERE = {4: "203.0.113.1", 6: "2001:db8:9::1"}
PRIVATE_OPTION = {4: 224, 6: 65000}


@both_families
def test_class_then_longest_prefix_then_interface_then_top_level(lab, family):
    site = Site(lab, family)
    lab.veth(site.client_host, "eth2", site.server_host, "eth2")
    if family == 4:
        site.server_host.add_addresses("eth2", "192.0.2.202/30")
        site.client_host.add_addresses("eth2", "192.0.2.201/30")
    eth0, eth2 = site.client, Client(site.client_host, family, "eth2")
    code = PRIVATE_OPTION[family]
    site.kea({"carrier-id": "310-120", "p-cscf": ["top.example"], "networks": [
        {"interfaces": ["eth2"], "carrier-id": "unassigned"},
        {"subnets": [WIDE[family]], "carrier-id": "460-03", "p-cscf": ["wide.example"]},
        {"subnets": [NARROW[family]], "carrier-id": "460-11"},
        {"client-class": "gold", "carrier-id": "311-480"},
        {"client-class": "partner", "carrier-id": "311-490"}]},
        {"client-classes": [{"name": "partner", "test": f"option[{code}].exists"},
                            {"name": "gold", "test": f"option[{code}].hex == 'gold'"}]},
        interfaces=["eth0", "eth2"])

    for client, link, mark, carrier, p_cscf in [
            (eth0, None, None, b"310120", b"\3top"),
            (eth0, ELSEWHERE, None, b"310120", b"\3top"),
            (eth2, None, None, bytes(6), b"\3top"),
            (eth2, ELSEWHERE, None, bytes(6), b"\3top"),
            (eth2, IN_WIDE, None, b"460003", b"\4wide"),
            (eth2, IN_NARROW, None, b"460011", b"\3top"),
            (eth2, IN_NARROW, b"plain", b"311490", b"\3top"),
            (eth2, IN_NARROW, b"gold", b"311480", b"\3top"),
            (eth0, None, b"gold", b"311480", b"\3top")]:
        options = SPEC[family] + (option(family, code, mark) if mark else b"")
        reply = client.ask(inform(family, options, link and link[family]))
        assert reply.carrier() == carrier, (link, mark)
        assert p_cscf + b"\7example\0" in b"".join(reply.p_cscf().values())


@both_families
def test_the_clients_own_address_counts_only_without_a_relay(lab, family):
    site = Site(lab, family)
    site.kea({"carrier-id": "310-120",
              "networks": [{"subnets": [CLIENT[family]], "carrier-id": "460-03"}]})
    assert site.client.ask(inform(family, SPEC[family])).carrier() == b"460003"
    assert site.client.ask(inform(family, SPEC[family], ELSEWHERE[family])).carrier() == b"310120"
    if family == 4:
        assert site.client.ask(message4(SPEC[4], ciaddr="0.0.0.0")).carrier() == b"460003"


def kea_with_two_networks(site, settings={}):
    return site.kea({"carrier-id": "310-120", "networks": [
        {"subnets": [WIDE[site.family]], "carrier-id": "460-03"},
        {"subnets": [NARROW[site.family]], "carrier-id": "460-11"}]}, settings)


def kea_with_marked_subnets(site, settings={}, **second):
    """Each of Kea's subnets has a rule of its own, and a P-CSCF that repeats the rule's carrier."""
    family = site.family
    prefixes = {4: ["192.0.2.0/24", "198.51.100.0/25", NARROW[4]],
                6: ["2001:db8:1::/48", "2001:db8:2::/57", NARROW[6]]}[family]
    subnets = [{"id": number, "subnet": prefix, "option-data": [
        {"code": 120 if family == 4 else 21, "csv-format": False,
         "data": (b"\0" * (family == 4) + b"\x07m46000%d\0" % number).hex()}]}
        for number, prefix in enumerate(prefixes, 1)]
    subnets[1].update(second)
    return site.kea({"carrier-id": "310-120", "networks": [
        {"subnets": [prefix], "carrier-id": f"460-0{number}"}
        for number, prefix in enumerate(prefixes, 1)]}, {f"subnet{family}": subnets, **settings})


def subnet_of(reply):
    """The number of Kea's subnet, which must be that of the rule too."""
    assert reply.carrier() in b"".join(reply.p_cscf().values())
    return int(reply.carrier()[-1:])


def link_selection(address):
    return option(4, 82, option(4, 5, packed(address)))


def subnet_selection(address):
    return option(4, 118, packed(address))


def test_the_rule_follows_the_options_that_select_keas_subnet(lab):
    site = Site(lab, 4)
    kea_with_marked_subnets(site)
    for relay in (None, "192.0.2.1"):
        for options, subnet in [
                (b"", 1), (link_selection(IN_WIDE[4]), 2), (subnet_selection(IN_NARROW[4]), 3),
                (subnet_selection(IN_NARROW[4]) + link_selection(IN_WIDE[4]), 2),
                (subnet_selection(IN_NARROW[4]) + link_selection("0.0.0.0"), 1),
                (subnet_selection(IN_NARROW[4]) + option(4, 82, option(4, 1, b"ppp0")), 3),
                (subnet_selection("0.0.0.0"), 1)]:
            assert subnet_of(site.client.ask(inform(4, SPEC[4] + options, relay))) == subnet


def test_the_rule_ignores_link_selection_where_kea_does(lab):
    site = Site(lab, 4)
    # Kea 2.2 has no such setting.
    ignores = not site.server_host.run(["kea-dhcp4", "-v"]).stdout.startswith("2.2.")
    kea_with_marked_subnets(
        site, {"compatibility": {"ignore-rai-link-selection": True}} if ignores else {})
    for options, subnet in ((b"", 1), (subnet_selection(IN_NARROW[4]), 3)):
        request = inform(4, SPEC[4] + options + link_selection(IN_WIDE[4]), "192.0.2.1")
        assert subnet_of(site.client.ask(request)) == (subnet if ignores else 2)


@both_families
def test_the_rule_and_the_lookup_follow_keas_list_of_relays(lab, family):
    site = Site(lab, family)
    relays = [ELSEWHERE[family], IN_NARROW[family]]
    kea = kea_with_marked_subnets(site, relay={"ip-addresses": relays})
    for relay in relays:
        assert subnet_of(site.client.ask(inform(family, SPEC[family], relay))) == 2
        assert kea.command("hrpd-sos-lookup", {"address": relay})["arguments"]["rule"] \
            == "networks[1]"


def test_the_rule_of_a_subnet_that_kea_has_passed_over_does_not_count(lab):
    site = Site(lab, 4)
    kea = kea_with_marked_subnets(site, relay={"ip-addresses": [IN_NARROW[4]]})
    parameters = kea.hook()["parameters"]
    parameters["carrier-id"] = parameters["networks"].pop(1)["carrier-id"]
    assert kea.reload()["result"] == 0
    assert subnet_of(site.client.ask(inform(4, SPEC[4], IN_NARROW[4]))) == 2


def test_a_class_that_comes_after_keas_choice_does_not_change_the_subnet(lab):
    site = Site(lab, 4)
    kea_with_marked_subnets(site, relay={"ip-addresses": [IN_NARROW[4]]},
                            **{"client-class": "UNKNOWN"})
    assert subnet_of(site.client.ask(inform(4, SPEC[4], IN_NARROW[4]))) == 3


@both_families
def test_the_rule_and_the_lookup_follow_keas_interface(lab, family):
    site = Site(lab, family)
    kea = kea_with_marked_subnets(site, interface="eth0")
    assert subnet_of(site.client.ask(inform(family, SPEC[family]))) == 2
    assert kea.command("hrpd-sos-lookup", {"interface": "eth0"})["arguments"]["rule"] \
        == "networks[1]"


def test_the_rule_follows_keas_interface_id(lab):
    site = Site(lab, 6)
    kea_with_marked_subnets(site, **{"interface-id": "ppp7"})
    for name, subnet in ((b"ppp7", 2), (b"ppp8", 3)):
        request = relay_forward(message6(SPEC[6]), IN_NARROW[6], options=option(6, 18, name))
        assert subnet_of(site.client.ask(request)) == subnet


@pytest.mark.parametrize("padding", [b"", b"\0", b"\xff"], ids=["none", "00", "ff"])
def test_a_padded_bare_request_keeps_its_relay_information(lab, padding):
    site = Site(lab, 4)
    kea_with_marked_subnets(site)
    request = inform(4, VENDOR_CLASS[4]["bare"] + link_selection(IN_WIDE[4]), "192.0.2.1")
    assert subnet_of(site.client.ask(request + padding * 60)) == 2


@both_families
def test_the_lookup_knows_that_a_client_without_a_reservation_is_unknown(lab, family):
    site = Site(lab, family)
    kea = site.kea({"carrier-id": "310-120",
                    "networks": [{"client-class": "UNKNOWN", "carrier-id": "311-480"}]})
    assert site.client.ask(inform(family, SPEC[family])).carrier() == b"311480"
    assert kea.command("hrpd-sos-lookup")["arguments"]["carrier-id"] == "311-480"


def test_nested_relays_match_by_the_one_nearest_the_client(lab):
    site = Site(lab, 6)
    kea_with_two_networks(site)
    for links_outwards, peer, carrier in [
            ([IN_NARROW[6], IN_WIDE[6]], "fe80::10", b"460011"),
            ([IN_WIDE[6], IN_NARROW[6], ELSEWHERE[6]], "fe80::10", b"460003"),
            ([ELSEWHERE[6], IN_WIDE[6]], IN_NARROW[6], b"310120"),
            (["::", "fe80::1", IN_WIDE[6], IN_NARROW[6]], "fe80::10", b"460003"),
            (["::", "::"], IN_NARROW[6], b"460011")]:
        request = relay_forward(message6(SPEC[6]), links_outwards[0], peer)
        for link in links_outwards[1:]:
            request = relay_forward(request, link)
        reply = site.client.ask(request)
        assert (reply.carrier(), reply.relays) == (carrier, len(links_outwards)), links_outwards


def test_dhcpv4_over_dhcpv6(lab):
    site = Site(lab, 6)
    site.server_host.add_addresses("eth0", "192.0.2.2/24")
    between_servers = {"dhcp4o6-port": 6767}
    site.kea(settings=between_servers)
    Kea(site.server_host, 4, parameters={
        "carrier-id": "310-120", "networks": [{"subnets": [CLIENT[4]], "carrier-id": "460-03"}]},
        settings={**between_servers, **threads(0),
                  "subnet4": [{"id": 1, "subnet": "192.0.2.0/24", "4o6-interface": "eth0"}]})
    for ciaddr, carrier in ((CLIENT[4], b"460003"), ("0.0.0.0", b"310120")):
        query = bytes([20, 0, 0, 0]) + option(6, 87, message4(SPEC[4], ciaddr=ciaddr))
        site.client.send(query)
        assert Reply(4, site.client.receive().payloads(87)[0], 68).carrier() == carrier


def test_a_class_from_a_host_reservation_counts(lab):
    site = Site(lab, 4)
    site.kea({"carrier-id": "310-120",
              "networks": [{"client-class": "partner", "carrier-id": "311-480"}]},
             {"subnet4": [{"id": 1, "subnet": "192.0.2.0/24", "reservations": [
                 {"hw-address": "02:00:00:00:00:0a", "client-classes": ["partner"]}]}]})
    assert site.client.ask(message4(SPEC[4])).carrier() == b"311480"


def test_a_mobile_ip_visitor_is_reached_only_through_the_relay(lab):
    home_address = "203.0.113.10"
    network = HrpdNetwork(lab)
    network.start_kea(4)
    ue = lab.host("ue")
    session = network.attach(ue, families=())
    ue.add_addresses("ppp0", f"{home_address} peer {session.gateway[4]}")
    network.pdsn.ip(f"route add {home_address} dev {session.pdsn_interface}")
    # Only the PDSN knows where the visitor is. From Kea its address leads to a dead end.
    dead_end = network.add_host("internet", 9)
    dead_end.ip(f"address add {home_address} dev lo")
    network.dhcp_host.ip("route add 203.0.113.0/24 via 192.0.2.9")
    lost = dead_end.udp_socket(home_address, 68)
    visitor = Client(ue, 4, "ppp0")
    request = message4(SPEC[4], ciaddr=home_address)

    transaction_id = visitor.send(request)
    assert Reply(4, lost.recv(4096), 68).transaction_id == transaction_id

    kea = network.kea[4]
    kea.hook()["parameters"]["reply-via-relay"] = True
    assert kea.reload()["result"] == 0
    visitor.send(request)
    reply = visitor.receive()
    assert reply.transaction_id == transaction_id + 1
    assert (reply.carrier(), reply.p_cscf()) == (b"310120", SHIPPED_P_CSCF[4])


def test_reply_via_relay_gives_the_relay_what_it_needs(lab):
    site = Site(lab, 4)
    relay, other_relay = "192.0.2.1", "192.0.2.3"
    site.client_host.add_addresses("eth0", f"{relay}/24")
    site.kea({"carrier-id": "310-120", "reply-via-relay": True,
              "networks": [{"subnets": [other_relay], "reply-via-relay": False}]})
    circuit = option(4, 1, b"ppp7")
    for ciaddr in (CLIENT[4], "0.0.0.0"):
        reply = site.client.ask(
            message4(SPEC[4] + option(4, 82, circuit), ciaddr=ciaddr, giaddr=relay))
        assert reply.port == 67
        assert (reply.wire[12:16], reply.wire[24:28]) == (packed(ciaddr), packed(relay))
        assert reply.options[-1] == (82, circuit) and reply.payloads(82) == [circuit]

    own_port = site.client_host.udp_socket(relay, 6767, "eth0")
    source_port = option(4, 19, bytes(2))  # Kea 2.6 and 3.0 drop a request in which it is empty
    site.client.send(inform(4, SPEC[4] + option(4, 82, source_port), relay), own_port)
    assert Reply(4, own_port.recv(4096), 6767).carrier() == b"310120"

    assert site.client.ask(inform(4, SPEC[4])).port == 68
    assert site.client.ask(inform(4, SPEC[4], other_relay)).port == 68


@both_families
def test_a_class_sees_the_request_list_as_the_client_sent_it(lab, family):
    """Although the hook adds to that list, so that Kea sends the class's P-CSCF."""
    site = Site(lab, family)
    listed = asking_for(family, 23)
    [(code, payload)] = SHIPPED_P_CSCF[family].items()
    make = {"name": "make",
            "test": "option[55].hex == 0x17" if family == 4 else "option[6].hex == 0x0017",
            "option-data": [{"code": code, "csv-format": False, "data": payload.hex()}]}
    kea = site.kea({"carrier-id": "310-120",
                    "networks": [{"client-class": "make", "carrier-id": "311-480"}]})
    kea.config["client-classes"] = [make]
    assert kea.reload()["result"] == 0
    reply = site.client.ask(inform(family, SPEC[family] + listed))
    assert (reply.carrier(), reply.p_cscf()) == (b"311480", SHIPPED_P_CSCF[family])

    kea.config["hooks-libraries"] = []  # no callout may outlive the library
    assert kea.reload()["result"] == 0
    assert site.client.ask(inform(family, SPEC[family] + listed)).carrier() is None
