"""The gateway during a call and after it, with both ends played by hand."""

from dataclasses import replace

import pytest

from gateway_scenes import IDENTITY, INSTANCE, ScriptedNetwork
from harness import wait_until
from harness.gateway import GATEWAY
from harness.sip_peer import SipPeer, sdp
from harness.tone import ToneEndpoint, rtp_packet

KEY = "Signal=5\r\nDuration=160\r\n"


def reaches(sender, destination, inbox, sequence):
    packet = rtp_packet(sequence)
    sender.sendto(packet, destination)
    return wait_until(lambda: packet in inbox, f"packet {sequence}")


def test_either_side_changes_the_session(lab):
    scene = ScriptedNetwork(lab, 6)
    phone, psap = scene.phone, scene.first
    call, far_end = scene.connect()

    call.send("INVITE", body=sdp("127.0.0.1", 4000, "a=sendonly"))
    hold = far_end.expect("INVITE")
    assert "a=sendonly" in hold.body and hold.media == scene.invite.media
    assert hold.body.split()[3] == str(int(scene.invite.body.split()[3]) + 1)
    far_end.send("INVITE", body=psap.sdp())
    assert far_end.final().kind == "491 INVITE"
    psap.respond(hold, "200 OK", body=psap.sdp("a=recvonly"))
    assert "a=recvonly" in call.final().body
    far_end.expect("ACK")

    far_end.send("INVITE", body=sdp(psap.address, 7000))
    phone.respond(call.expect("INVITE"), "488 Not Acceptable Here")
    assert far_end.final().kind == "488 INVITE"
    assert reaches(scene.phone_rtp, scene.answer.media, psap.audio.rtp, 1)

    # With no offer, the phone makes one, and the ACK has the answer.
    moved = psap.host.udp_socket(psap.address, 7000)
    far_end.send("INVITE")
    phone.respond(call.expect("INVITE"), "200 OK", body=scene.offer)
    assert far_end.final(ack_body=sdp(psap.address, 7000)).media == scene.invite.media
    while not call.expect("ACK").body:
        pass
    scene.phone_rtp.sendto(rtp_packet(2), scene.answer.media)
    assert moved.recv(2048) == rtp_packet(2)

    far_end.send("UPDATE")
    assert far_end.expect("200 UPDATE")["Contact"].endswith(INSTANCE)


def test_dtmf_crosses_in_info_and_nothing_else_does(lab):
    scene = ScriptedNetwork(lab)
    call, far_end = scene.connect()
    for sender, receiver in ((call, far_end), (far_end, call)):
        sender.send("INFO", "Subject: private", body=KEY, content_type="application/dtmf-relay")
        info = receiver.expect("INFO")
        assert (info.body, info["Subject"]) == (KEY, "")
        receiver.peer.respond(info, "200 OK")
        sender.expect("200 INFO")
        sender.send("INFO", body="<presence/>", content_type="application/pidf+xml")
        assert sender.expect("415 INFO")
    call.send("REFER", "Refer-To: <sip:friend@example.net>")
    assert call.expect("405 REFER")


def test_a_pbx_on_tcp_that_makes_no_offer(lab):
    scene = ScriptedNetwork(lab, 4, "--listen", "127.0.0.1:5060", "--listen", "[::1]:5062")
    pbx, psap = SipPeer(scene.ue, "::1", 5072, tcp=True), scene.first
    call = pbx.invite("sip:112@[::1]", ("::1", 5062), "")
    far_end = psap.accept(psap.expect("INVITE"), psap.sdp())
    offer = call.final(ack_body=sdp("::1", 4002))
    assert far_end.expect("ACK").media[0] == scene.session.address[4]
    assert reaches(scene.ue.udp_socket("::1", 4002), offer.media, psap.audio.rtp, 1)

    pbx.close_connections()
    wait_until(lambda: "5062" not in scene.ue.run(["ss", "-Htn", "state", "connected", "exclude",
                                                   "time-wait"]).stdout, "the connection to close")
    far_end.hang_up()
    assert call.expect("BYE")


def test_what_is_lost_is_sent_again_and_repeats_start_nothing(lab):
    scene = ScriptedNetwork(lab)
    phone, psap = scene.phone, scene.first

    def repeats(peer, kind):
        return wait_until(lambda: peer.kinds() and sum(
            message.kind == kind for message in peer.received) > 1, f"a second {kind}")

    call = phone.dialog("sip:112@127.0.0.1", GATEWAY)
    text = call.text("INVITE", body=scene.offer)
    for _ in range(2):
        phone.send(text, GATEWAY)
    invite = psap.expect("INVITE")
    assert repeats(psap, "INVITE")
    for _ in range(2):
        psap.accept(invite, psap.sdp())
    assert repeats(psap, "ACK") and repeats(phone, "200 INVITE")
    phone.send(text, GATEWAY)
    call.final()
    call.hang_up()
    assert repeats(psap, "BYE")
    assert psap.kinds() == ["INVITE", "ACK", "BYE"]


def test_no_other_source_is_heard_while_the_two_ends_speak(lab):
    scene = ScriptedNetwork(lab)
    scene.connect()
    psap = scene.first
    psap.audio.destination = None
    ends = [(scene.phone_rtp, scene.ue.udp_socket("127.0.0.1"), scene.answer.media),
            (psap.host.udp_socket(psap.address), scene.second.udp, scene.invite.media)]
    with scene.gateway.paused():
        for end, stranger, relay in ends:
            end.sendto(rtp_packet(1, b"first"), relay)
            stranger.sendto(rtp_packet(2, b"stranger"), relay)
            end.sendto(rtp_packet(3, b"last"), relay)
    wait_until(lambda: rtp_packet(3, b"last") in psap.audio.rtp, "the last packet")
    assert psap.audio.rtp == [rtp_packet(1, b"first"), rtp_packet(3, b"last")]
    while (packet := scene.phone_rtp.recv(2048)) != rtp_packet(3, b"last"):
        assert b"stranger" not in packet


@pytest.mark.parametrize("goes_on_talking", [False, True])
def test_a_bye_with_an_earlier_tag_ends_the_call_unless_the_phone_talks_on(lab, goes_on_talking):
    scene = ScriptedNetwork(lab)
    psap, call = scene.first, scene.dial()
    invite = psap.expect("INVITE")
    psap.respond(invite, "183 Tone", body=psap.sdp("a=ptime:30"), tag="tone")
    early = replace(call, remote=call.expect("183 INVITE")["To"])
    far_end = psap.answer(invite)
    answer = call.final()
    assert answer["To"] != early.remote
    if goes_on_talking:
        ToneEndpoint(scene.ue, "127.0.0.1", 4002, 1000).destination = answer.media
    early.hang_up()
    if goes_on_talking:
        psap.audio.rtp.clear()
        wait_until(lambda: len(psap.audio.rtp) > 100, "two seconds of the phone's audio")
        assert "BYE" not in psap.kinds()
    else:
        assert far_end.expect("BYE")


def test_a_change_that_gets_no_answer_leaves_the_call_up(lab):
    scene = ScriptedNetwork(lab, fake_clock=True)
    call, far_end = scene.connect()
    call.send("INFO", body=KEY, content_type="application/dtmf-relay")
    scene.first.respond(far_end.expect("INFO"), "408 Request Timeout")
    call.expect("500 INFO")

    call.send("INVITE", body=scene.offer)
    scene.first.respond(far_end.expect("INVITE"), "100 Trying")
    scene.settle(scene.first, far_end.hop)
    scene.pass_time(32)
    far_end.expect("CANCEL")
    scene.pass_time(32)
    assert call.final().kind == "500 INVITE"
    assert reaches(scene.phone_rtp, scene.answer.media, scene.first.audio.rtp, 1)


@pytest.mark.parametrize("family", [4, 6])
def test_a_call_back_is_taken_for_30_minutes_and_only_from_a_p_cscf(lab, family):
    scene = ScriptedNetwork(lab, family, settings={"emergency_public_identity": IDENTITY},
                            fake_clock=True)
    phone, p_cscf = scene.phone, scene.first
    call = scene.dial()
    register = p_cscf.expect("REGISTER")
    p_cscf.respond(register, "200 OK", f"Contact: {register['Contact']};expires=2400")
    far_end = p_cscf.answer(p_cscf.expect("INVITE"))
    call.final()
    call.hang_up()
    p_cscf.respond(far_end.expect("BYE"), "200 OK")

    stranger = SipPeer(scene.network.add_host("stranger", 9),
                       scene.network.operator.address(family, 9))
    assert stranger.invite(register.contact, register.source, "").final().kind == "403 INVITE"
    message = p_cscf.dialog(register.contact, register.source)
    message.send("MESSAGE", body="hello", content_type="text/plain")
    message.expect("405 MESSAGE")
    assert {"INVITE", "MESSAGE"}.isdisjoint(phone.kinds())

    # The phone has been restarted, and is on another port.
    phone = SipPeer(scene.ue, "127.0.0.1", 5074)
    phone.dialog("sip:127.0.0.1", GATEWAY).send("REGISTER", "Expires: 60")
    assert phone.expect("200 REGISTER")["Contact"] == f"<{phone.uri}>;expires=60"
    scene.pass_time(28 * 60)
    renewal = p_cscf.expect("REGISTER")
    assert (renewal["Call-ID"], renewal["CSeq"]) == (register["Call-ID"], "2 REGISTER")
    p_cscf.respond(renewal, "200 OK")

    back = scene.second.invite(register.contact, register.source, scene.second.sdp(),
                               "Priority: psap-callback", "Geolocation: <cid:here>")
    ringing = phone.expect("INVITE")
    assert (ringing.uri, ringing["Priority"], ringing["Geolocation"]) == (
        phone.uri, "psap-callback", "")
    phone.respond(ringing, "486 Kitchen Is Busy")
    assert back.final().first_line == "SIP/2.0 486 Busy Here"

    scene.pass_time(2 * 60)
    scene.gateway.wait_for_line("no longer taking calls back")
    late = p_cscf.invite(register.contact, register.source, p_cscf.sdp())
    scene.settle()
    assert phone.kinds().count("INVITE") == 1
    assert [m.kind for m in p_cscf.received if m["Call-ID"] == late.call_id] in ([], ["403 INVITE"])


def test_a_second_call_uses_the_registration_unless_the_network_has_lost_it(lab):
    scene = ScriptedNetwork(lab, settings={"emergency_public_identity": IDENTITY})
    p_cscf = scene.first
    scene.dial()
    p_cscf.respond(p_cscf.expect("REGISTER"), "200 OK")
    p_cscf.answer(p_cscf.expect("INVITE"))
    scene.dial()
    p_cscf.respond(p_cscf.expect("INVITE"), "403 Not Registered")
    p_cscf.respond(p_cscf.expect("REGISTER"), "200 OK")
    assert p_cscf.expect("INVITE")["From"].startswith(f"<{IDENTITY}>")


def test_stopping_the_gateway_tells_both_ends(lab):
    scene = ScriptedNetwork(lab)
    call, far_end = scene.connect()
    ringing = scene.dial()
    scene.first.respond(scene.first.expect("INVITE"), "183 Progress", body=scene.first.sdp())
    ringing.expect("183 INVITE")
    assert scene.gateway.stop() == 0
    assert call.expect("BYE") and far_end.expect("BYE")
    assert ringing.expect("503 INVITE") and scene.first.expect("CANCEL")
