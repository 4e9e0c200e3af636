"""The gateway stays up: through signals, with addresses that it cannot have, and for an upgrade."""

import signal
import socket

from gateway_scenes import IDENTITY, ScriptedNetwork
from harness import Daemon
from harness.gateway import GATEWAY, start_gateway
from harness.sip_peer import SipPeer


def answers(sender, place):
    ping = sender.dialog("sip:gateway", place)
    ping.send("OPTIONS")
    return ping.expect("200 OPTIONS")


def test_sighup_keeps_the_calls_and_reads_the_credentials_again(lab):
    scene = ScriptedNetwork(lab, settings={"emergency_public_identity": IDENTITY})
    scene.gateway.stop()
    credentials = scene.ue.write("credentials", "old:password\n")
    gateway = start_gateway(scene.daemon, "--credentials", credentials)
    call = scene.dial()
    scene.first.respond(scene.first.expect("REGISTER"), "200 OK")
    far_end = scene.first.answer(scene.first.expect("INVITE"))
    call.final()
    for content in ("new:password\n", "faulty\n"):
        credentials.write_text(content)
        gateway.send_signal(signal.SIGHUP)
        gateway.wait_for_line("reloaded")
    assert "it must have one line" in gateway.log()

    call.hang_up()
    scene.first.respond(far_end.expect("BYE"), "407 Who", 'Proxy-Authenticate: Digest realm="r", '
                        'nonce="n"')
    assert 'username="new"' in far_end.expect("BYE")["Proxy-Authorization"]


def test_it_serves_what_it_can_and_keeps_trying_for_the_rest(lab):
    ue = lab.host("ue")
    rival = ue.open_socket(socket.AF_INET, socket.SOCK_STREAM)
    rival.bind(GATEWAY)
    rival.listen()
    gateway = start_gateway(Daemon(ue, start=False), "--listen", "203.0.113.9:5060",
                            "--listen", "127.0.0.1:5060")
    phone = SipPeer(ue, "127.0.0.1", 5070)
    assert answers(phone, GATEWAY)

    rival.close()
    gateway.wait_for_line("now listening at 127.0.0.1:5060")
    assert answers(SipPeer(ue, "127.0.0.1", 5072, tcp=True), GATEWAY)
    ue.ip("address add 203.0.113.9/32 dev lo")
    gateway.wait_for_line("now listening at 203.0.113.9:5060")
    assert answers(phone, ("203.0.113.9", 5060))
    for fault in ("TCP socket to 127.0.0.1:5060: Address already in use",
                  "UDP socket to 203.0.113.9:5060: Cannot assign requested address"):
        assert gateway.log().count(fault) == 1


def test_it_waits_for_its_only_address(lab):
    ue = lab.host("ue")
    gateway = start_gateway(Daemon(ue, start=False), "--listen", "[fd00::9]:5060")
    ue.ip("address add fd00::9/128 dev lo")
    gateway.wait_for_line("now listening at")
    assert answers(SipPeer(ue, "::1", 5070), ("fd00::9", 5060))


def test_a_restart_waits_for_calls_and_calls_back_and_takes_new_calls_meanwhile(lab):
    scene = ScriptedNetwork(lab, fake_clock=True)
    calls = [scene.connect()]
    scene.gateway.send_signal(signal.SIGUSR2)
    scene.gateway.wait_for_line("the restart waits for the calls in progress")
    calls.append(scene.connect())
    assert scene.answer.kind == "200 INVITE"
    for call, _ in calls:
        call.hang_up()
    scene.gateway.wait_for_line("the restart waits for any call back")
    scene.pass_time(30 * 60 - 3)
    scene.gateway.wait_for_line("stopping for the restart")
    assert scene.gateway.wait() == 0


def test_with_the_daemon_away_ordinary_numbers_neither_wait_long_nor_keep_an_emergency_out(lab):
    scene = ScriptedNetwork(lab, fake_clock=True)
    scene.daemon.process.stop()
    outside = [scene.dial(number) for number in ("5550100", "+49112345678", "friend")]
    short = scene.dial("999")
    scene.pass_time(2)
    assert {call.final().first_line for call in outside} == {"SIP/2.0 503 No Plan From hrpd-sosd"}

    for number in range(1000, 1040):
        scene.dial(str(number))
    sure = scene.dial("*31#112#")
    for number in range(1040, 1080):
        scene.dial(str(number))
    scene.settle()
    scene.daemon.start()
    for _ in range(2):
        scene.first.answer(scene.first.expect("INVITE"))
    assert [call.final().kind for call in (short, sure)] == ["200 INVITE"] * 2
