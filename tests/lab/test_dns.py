"""P-CSCF names, resolved ahead of any call by RFC 3263."""

import time

import pytest

from harness import Daemon, find_link, start_dnsmasq
from harness.dns_scene import NAME, Scene, host_record

both_families = pytest.mark.parametrize("family", [4, 6])


@both_families
def test_naptr_then_srv_then_addresses_through_the_links_own_server(lab, family):
    scene = Scene(lab, family)
    scene.start_dns(
        f"--naptr-record={NAME},20,10,s,SIP+D2U,,_sip._udp.pool.example.net",
        f"--naptr-record={NAME},10,10,s,SIP+D2T,,_sip._tcp.pool.example.net",
        "--srv-host=_sip._tcp.pool.example.net,b.example.net,5072,20",
        "--srv-host=_sip._tcp.pool.example.net,a.example.net,5071,10",
        "--srv-host=_sip._udp.pool.example.net,a.example.net,5073,10",
        host_record("a.example.net", 5), host_record("b.example.net", 6), host_record(NAME, 98))
    daemon = Daemon(scene.ue)

    scene.expect_targets(daemon, [
        scene.target(5, 5071, "tcp"), scene.target(6, 5072, "tcp"), scene.target(5, 5073)])
    entry, = find_link(daemon.status(), family)["p_cscf"]
    assert (entry["host"], entry["uri"]) == (NAME, f"sip:{NAME};lr")


def test_an_srv_record_that_offers_nothing_does_not_hide_the_address(lab):
    scene = Scene(lab, 4)
    scene.start_dns(f"--srv-host=_sips._tcp.{NAME}", host_record(NAME, 5))
    scene.expect_targets(Daemon(scene.ue), [scene.target(5)])


def test_the_address_waits_for_no_other_record_and_srv_replaces_it(lab):
    scene = Scene(lab, 4)
    front = scene.start_dns_behind_front(
        f"--srv-host=_sip._udp.{NAME},a.example.net,5071", host_record("a.example.net", 6),
        host_record(NAME, 5))
    daemon = Daemon(scene.ue)
    # All five are asked before any is answered.
    questions = front.questions(5)
    assert sorted(question.kind for question in questions) == ["A", "NAPTR", "SRV", "SRV", "SRV"]
    front.answer(question for question in questions if question.kind == "A")
    scene.expect_targets(daemon, [scene.target(5)])

    front.answer(question for question in questions if question.kind == "SRV")
    while (question := front.questions(1)[0]).kind != "A":
        pass
    front.answer([question])
    scene.expect_targets(daemon, [scene.target(6, 5071)])


@pytest.mark.parametrize("seconds", [3.3, 9])
def test_a_slow_server_is_waited_for(lab, seconds):
    scene = Scene(lab, 4)
    front = scene.start_dns_behind_front(host_record(NAME, 5))
    daemon = Daemon(scene.ue)
    questions = front.questions(5)
    time.sleep(seconds)  # This is the server's delay, not a wait for the daemon.
    front.answer(questions)
    scene.expect_targets(daemon, [scene.target(5)])


def test_a_server_that_was_quick_at_first_is_waited_for_too(lab):
    scene = Scene(lab, 4)
    front = scene.start_dns_behind_front(f"--srv-host=_sip._udp.{NAME},a.example.net,5071",
                                         host_record("a.example.net", 6))
    scene.system_dns.stop()
    daemon = Daemon(scene.ue)
    first = sorted(front.questions(5), key=lambda question: "_udp" in question.name)
    front.answer(first[1:])  # One stays open, so c-ares keeps what it has learned of the server.
    asked = []
    while len(asked) < 3:  # The first of these is 3 s old when the third comes.
        asked += [one for one in front.questions(1) if one.name == "a.example.net"]
    front.answer(asked[:1])
    scene.expect_targets(daemon, [scene.target(6, 5071)])


def test_srv_without_naptr(lab):
    scene = Scene(lab, 4)
    scene.start_dns(f"--srv-host=_sip._udp.{NAME},a.example.net,5071",
                    host_record("a.example.net", 5), host_record(NAME, 98))
    scene.expect_targets(Daemon(scene.ue), [scene.target(5, 5071)])


@both_families
def test_the_systems_server_is_asked_when_dhcp_names_none(lab, family):
    scene = Scene(lab, family, announce_dns=False)
    scene.expect_targets(Daemon(scene.ue), [scene.target(99)])


def test_targets_follow_the_ttl_and_outlive_a_dns_failure(lab):
    scene = Scene(lab, 4)
    dns = scene.start_dns(host_record(NAME, 5))
    daemon = Daemon(scene.ue)
    scene.expect_targets(daemon, [scene.target(5)])

    with daemon.connect() as stream:
        stream.send("GetStatus", more=True)
        dns.stop()
        dns = start_dnsmasq(scene.dns_host)  # It has no records and no upstream, so it refuses.
        dns.wait_for_line(r"query\[A\]")
        dns.stop()
        scene.start_dns(host_record(NAME, 6))
        while (targets := scene.targets(stream.receive())) != [scene.target(6)]:
            assert targets == [scene.target(5)]


def test_silent_dns_holds_up_nothing_else(lab):
    scene = Scene(lab, 4)
    scene.system_dns.stop()
    silent = scene.dns_host.udp_socket(scene.dns_address, 53)
    daemon = Daemon(scene.ue)
    assert b"pcscf" in silent.recv(512).lower()

    status = daemon.wait_for_status(lambda status: status["roaming"] == "home")
    assert [(entry["host"], entry["targets"]) for entry in find_link(status, 4)["p_cscf"]] \
        == [(NAME, [])]

    silent.close()
    scene.start_dns(host_record(NAME, 5))
    scene.expect_targets(daemon, [scene.target(5)])


def test_a_target_does_not_wait_for_a_better_one_whose_name_is_slow(lab):
    scene = Scene(lab, 4)
    upstream = scene.network.add_host("upstream-dns", 52)
    silent = upstream.udp_socket("192.0.2.52", 53)
    scene.start_dns(f"--srv-host=_sip._udp.{NAME},slow.example.org,5071,10",
                    f"--srv-host=_sip._udp.{NAME},a.example.net,5072,20",
                    "--server=/example.org/192.0.2.52", host_record("a.example.net", 5))
    daemon = Daemon(scene.ue)
    scene.expect_targets(daemon, [scene.target(5, 5072)])
    assert daemon.call("Plan", dialled="112")["next_hop"] == scene.target(5, 5072)

    silent.close()
    start_dnsmasq(upstream, host_record("slow.example.org", 6))
    scene.expect_targets(daemon, [scene.target(6, 5071), scene.target(5, 5072)])


@pytest.mark.parametrize("fault", ["silent", "closed", "refusing"])
def test_the_second_server_is_asked_when_the_first_is_dead(lab, fault):
    scene = Scene(lab, 4)
    scene.start_dns(host_record(NAME, 5))
    dead = scene.network.add_host("dead-dns", 52)
    if fault == "silent":
        dead.udp_socket("192.0.2.52", 53)
    elif fault == "refusing":
        start_dnsmasq(dead)
    kea = scene.network.kea[4]
    kea.config["option-data"][0]["data"] = f"192.0.2.52, {scene.dns_address}"
    assert kea.reload()["result"] == 0
    scene.expect_targets(Daemon(scene.ue), [scene.target(5)])


def test_an_answer_too_long_for_udp_comes_over_tcp(lab):
    scene = Scene(lab, 6)
    scene.start_dns(*(host_record(NAME, number) for number in range(10, 40)))
    scene.expect_targets(Daemon(scene.ue), [scene.target(number) for number in range(10, 26)])
