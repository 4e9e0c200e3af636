"""The gateway with bad input, at its limits, and on a link that is not quite ready."""

import re
import socket

import pytest

from gateway_scenes import ScriptedNetwork
from harness import Daemon, built, wait_until
from harness.gateway import GATEWAY, start_gateway
from harness.sip_peer import SipPeer
from harness.tone import rtp_packet


def test_it_listens_on_loopback_only_and_names_a_bad_option(lab):
    ue = lab.host("ue")
    start_gateway(Daemon(ue, start=False))
    assert re.findall(r"(\w+) .* (\S+:\d+) ", ue.run(["ss", "-Htuln"]).stdout) == [
        ("udp", "127.0.0.1:5060"), ("tcp", "127.0.0.1:5060")]
    for options, status, message in [
            ([], 1, "127.0.0.1:5060: Address already in use"),
            (["--listen", "localhost"], 2, '--listen: "localhost" is not an address and a port'),
            (["--listen", "::1:5060"], 2, "[::1]:5060")]:
        result = ue.run([built("bin/hrpd-sos-gateway"), *options], check=False)
        assert result.returncode == status and message in result.stderr, result.stderr


def test_a_phone_on_another_host_calls_if_the_gateway_is_told_to_listen(lab):
    scene = ScriptedNetwork(lab, 6, "--listen", "0.0.0.0:5060")
    assert "whoever can reach 0.0.0.0:5060" in scene.gateway.log()
    panel = SipPeer(scene.wifi.router, "10.0.0.1")
    speaker = panel.host.udp_socket("10.0.0.1", 4000)
    call = panel.invite("sip:112@10.0.0.2", ("10.0.0.2", 5060),
                        scene.offer.replace("127.0.0.1", "10.0.0.1"))
    scene.first.answer(scene.first.expect("INVITE"))
    answer = call.final()
    assert (answer.contact, answer.media[0]) == ("sip:10.0.0.2:5060", "10.0.0.2")
    assert speaker.recvfrom(2048)[1] == answer.media


@pytest.mark.parametrize("tcp", [False, True])
def test_bad_messages_get_an_error_and_disturb_no_call(lab, tcp):
    scene = ScriptedNetwork(lab)
    call, far_end = scene.connect()
    sender = SipPeer(scene.ue, "127.0.0.1", 5072, tcp)

    def refusal(change=str, body=scene.offer):
        text = sender.dialog("sip:112@127.0.0.1", GATEWAY).text("INVITE", body=body)
        branch = re.search("z9hG4bK.{12}", text)[0]
        sender.send(change(text), GATEWAY)
        while branch not in (response := sender.expect(r"[3-6]\d\d.*"))["Via"]:
            pass
        return response.kind[:3], response["Warning"].partition('"')[2][:-1]

    assert refusal(lambda text: text.replace("Call-ID", "Call")) == (
        "400", "the Call-ID header is missing or malformed")
    assert refusal(lambda text: text.replace("1 INVITE", "1 BYE")) == (
        "400", "the CSeq header names another method")
    assert refusal(lambda text: text.replace("sip:112@127.0.0.1 ", "112 ")) == (
        "400", "the request line is malformed")
    assert refusal(lambda text: text.replace("From:", "From")) == (
        "400", "the From header is missing or malformed")
    assert refusal(body="hello") == ("400", "SDP: it does not start with v=0")
    assert refusal(body=scene.offer.replace("4000", "70000")) == (
        "400", "SDP: m= line 1: the port is not from 0 to 65535")
    assert refusal(body=scene.offer.replace("AVP", "SAVP")) == (
        "488", "No Media In Plain RTP")
    assert refusal(body=scene.offer + "a=x\r\n" * 4000) == (
        "513", "it has more than 16384 octets")
    assert refusal(lambda text: re.sub(r"Length: \d+", "Length: -1", text))[0] == "400"
    for place, peer in ((GATEWAY, scene.phone), (far_end.hop, scene.first)):
        for noise in (b"", b"\r\n\r\n", b"\0" * 100, b"SIP/2.0 200 OK\r\n\r\n", b"\xff" * 60000):
            peer.udp.sendto(noise, place)

    for dialog in (call, far_end):
        dialog.send("INVITE", body="v=0\r\nm=audio\r\n")
        assert dialog.final().kind == "488 INVITE"
    scene.phone_rtp.sendto(rtp_packet(1), scene.answer.media)
    assert wait_until(lambda: scene.first.audio.rtp, "the packet") == [rtp_packet(1)]
    assert scene.first.kinds().count("INVITE") == 1
    call.hang_up()
    far_end.expect("BYE")


def test_the_33rd_call_is_refused_unless_an_earlier_one_has_gone_silent(lab):
    scene = ScriptedNetwork(lab, fake_clock=True)
    calls = [scene.connect()[0] for _ in range(32)]
    scene.first.audio.destination = None
    assert "there are 32 calls already" in scene.dial().final()["Warning"]
    assert scene.dial("5550100").final().kind == "404 INVITE"
    calls.pop().hang_up()
    scene.connect()
    assert scene.answer.kind == "200 INVITE"

    scene.pass_time(120)
    scene.connect()
    assert scene.answer.kind == "200 INVITE"
    assert scene.phone.expect("BYE")["Call-ID"] in [call.call_id for call in calls]


def test_idle_connections_keep_no_caller_out(lab):
    scene = ScriptedNetwork(lab)
    pbx = SipPeer(scene.ue, "127.0.0.1", 5072, tcp=True)
    idle = [scene.ue.open_socket(socket.AF_INET, socket.SOCK_STREAM) for _ in range(70)]
    for connection in idle:
        connection.connect(GATEWAY)
    call = pbx.invite("sip:112@127.0.0.1", GATEWAY, scene.offer)
    scene.first.answer(scene.first.expect("INVITE"))
    assert call.final().kind == "200 INVITE"
    assert scene.ue.run(["ss", "-Htn", "state", "established", "sport", "5060"]
                        ).stdout.count("\n") == 64


def test_a_route_that_comes_late_delays_the_call_but_does_not_lose_it(lab):
    scene = ScriptedNetwork(lab, 6)
    scene.ue.ip("route delete 2001:db8:1::/64 dev wwan0",
                "route delete default via 2001:db8:1::1 dev wwan0")
    scene.dial()
    scene.gateway.wait_for_line("cannot send: Network is unreachable")
    scene.ue.ip("route add 2001:db8:1::/64 dev wwan0")
    assert scene.first.expect("INVITE")
    assert scene.wifi.traffic() == []


def test_a_new_link_moves_an_answered_call_and_starts_a_ringing_one_again(lab):
    scene = ScriptedNetwork(lab)
    answered, far_end = scene.connect()
    ringing = scene.dial()
    queued = scene.first.expect("INVITE")
    scene.first.respond(queued, "182 Queued")
    scene.settle(scene.first, queued.source)

    with scene.gateway.paused():
        scene.session.close()
        scene.daemon.wait_for_status(lambda status: not status["links"])
        scene.network.attach(scene.ue, families=(4,))
        scene.daemon.wait_for_link(4)
    scene.first.host.ip("neighbour flush all")
    assert scene.first.expect("CANCEL")["Via"] == queued["Via"]
    moving = far_end.expect("INVITE")
    scene.first.respond(moving, "200 OK", body=scene.first.sdp())
    scene.first.answer(scene.first.expect("INVITE"))
    assert ringing.final().kind == "200 INVITE"

    assert moving.media != scene.invite.media
    scene.first.audio.destination = moving.media
    while scene.phone_rtp.recvfrom(2048)[1] != scene.answer.media:
        pass
    answered.hang_up()
    assert far_end.expect("BYE").source == moving.source


def test_a_call_to_a_link_local_address_is_refused_before_a_psap_rings(lab):
    scene = ScriptedNetwork(lab, 4, "--listen", "127.0.0.1:5060", "--listen", "[::]:5060")
    scene.ue.add_addresses("wlan0", "fe80::2/64")
    router = scene.wifi.router
    index = int(router.ip("link show wlan0").partition(":")[0])
    text = scene.phone.dialog("sip:112@gateway", GATEWAY).text("INVITE", body=scene.offer)
    router.udp_socket("fd00::1").sendto(text.encode(), ("fe80::2", 5060, 0, index))
    scene.gateway.wait_for_line("refused a call from .* not link-local")
    scene.settle()
    assert scene.first.kinds() == []
