"""The gateway from the phone's INVITE to an answer or a refusal, with both ends played by hand."""

import email
import hashlib
import re
import socket
from urllib.request import parse_http_list, parse_keqv_list

import pytest

from gateway_scenes import ANONYMOUS, IDENTITY, IMPATIENT, ScriptedNetwork
from harness import wait_until
from harness.gateway import GATEWAY, start_gateway
from harness.tone import rtp_packet

REGISTERING = {"emergency_public_identity": IDENTITY}
CHALLENGE = 'Digest realm="example.net", nonce="n0nce", qop="auth,auth-int", opaque="o"'


def proves(request, header, password):
    """RFC 2617 3.2.2.1."""
    def md5(*fields):
        return hashlib.md5(":".join(fields).encode()).hexdigest()

    given = parse_keqv_list(parse_http_list(request[header].removeprefix("Digest ")))
    return given["opaque"] == "o" and given["response"] == md5(
        md5("me@example.net", "example.net", password), "n0nce", given["nc"], given["cnonce"],
        "auth", md5(request.kind, request.uri))


def test_what_is_no_emergency_gets_404_and_nothing_leaves(lab):
    scene = ScriptedNetwork(lab)
    for number in ("5550100", "1120", "friend", "+49112345678", "1120%23", "112%23%23"):
        assert scene.dial(number).final().first_line == "SIP/2.0 404 Not An Emergency Number"
    scene.offer = scene.offer.replace("AVP", "SAVP")
    assert scene.dial("5550100").final().kind == "404 INVITE"
    scene.offer = scene.offer.replace("SAVP", "AVP")
    assert scene.first.kinds() == []
    for uri, urn in [("tel:112", "sos"), ("urn:service:sos.fire", "sos.fire"), ("sip:911", "sos"),
                     ("sip:+49112@host", "sos"), ("sip:911%23@host", "sos"), ("tel:*67911#", "sos"),
                     ("sip:urn:service:sos.police@127.0.0.1", "sos.police"),
                     ("sip:urn%3Aservice%3Asos@127.0.0.1", "sos"),
                     ("sip:112;phone-context=example.net@pbx;user=phone", "sos")]:
        scene.phone.invite(uri, GATEWAY, scene.offer)
        invite = scene.first.expect("INVITE")
        scene.first.respond(invite, "180 Ringing")
        assert invite.uri == f"urn:service:{urn}"


def test_digest_credentials_go_only_with_a_registered_call(lab):
    file = lab.folder / "credentials"
    file.write_text("\ufeffme@example.net:pass:word\r\n")
    scene = ScriptedNetwork(lab, 4, "--credentials", file, settings=REGISTERING)
    p_cscf = scene.first
    call = scene.dial()
    p_cscf.respond(p_cscf.expect("REGISTER"), "423 Interval Too Brief", "Min-Expires: 7200")
    p_cscf.respond(p_cscf.expect("REGISTER"), "407 Who", f"Proxy-Authenticate: {CHALLENGE}")
    p_cscf.respond(p_cscf.expect("REGISTER"), "401 Unauthorized",
                   'WWW-Authenticate: Digest realm="a", nonce="b", algorithm=AKAv1-MD5',
                   f"WWW-Authenticate: {CHALLENGE}")
    register = p_cscf.expect("REGISTER")
    assert proves(register, "Authorization", "pass:word") and register["Expires"] == "7200"
    assert proves(register, "Proxy-Authorization", "pass:word")
    p_cscf.respond(register, "200 OK", "Service-Route: <sip:core.example.net;lr>")
    p_cscf.respond(p_cscf.expect("INVITE"), "407 Who", f"Proxy-Authenticate: {CHALLENGE}")
    invite = p_cscf.expect("INVITE")
    assert proves(invite, "Proxy-Authorization", "pass:word")
    assert invite.values("Route") == ["<sip:192.0.2.5;lr>", "<sip:core.example.net;lr>"]
    p_cscf.expect("ACK")
    p_cscf.accept(invite, p_cscf.sdp())
    assert p_cscf.expect("ACK")["Proxy-Authorization"] == invite["Proxy-Authorization"]
    assert call.final().kind == "200 INVITE"

    assert scene.daemon.cli("event", "access", "emergency").returncode == 0
    scene.dial()
    p_cscf.respond(p_cscf.expect("INVITE"), "407 Who", f"Proxy-Authenticate: {CHALLENGE}")
    assert "example.net" not in scene.second.expect("INVITE").text
    assert p_cscf.kinds().count("INVITE") == 3


def test_a_registrar_that_never_takes_the_password_leads_to_an_anonymous_call(lab):
    file = lab.folder / "credentials"
    file.write_text("me:wrong")
    scene = ScriptedNetwork(lab, 4, "--credentials", file, settings=REGISTERING)
    scene.dial()
    while (request := scene.first.expect("REGISTER|INVITE")).kind == "REGISTER":
        scene.first.respond(request, "401 Unauthorized", f"WWW-Authenticate: {CHALLENGE}")
    assert request["From"].startswith(ANONYMOUS)


def test_the_phone_is_told_why_nothing_is_left(lab):
    scene = ScriptedNetwork(lab, settings={"prepare_timeout": 0.5})
    call = scene.dial()
    while not any(kind.startswith("503") for kind in scene.phone.kinds()):
        for p_cscf in (scene.first, scene.second):
            seen = len(p_cscf.received)
            p_cscf.poll(0.02)
            for request in p_cscf.received[seen:]:
                if request.kind == "INVITE":
                    p_cscf.respond(request, "500 Server Error")
    assert call.final().first_line == "SIP/2.0 503 No Emergency Route, INVITE got 500"
    assert "ACK" in scene.first.kinds() and "ACK" in scene.second.kinds()

    scene.session.close()
    scene.daemon.wait_for_status(lambda status: not status["links"])
    assert "needs simple-ip" in scene.dial().final()["Warning"]


def test_an_answer_that_comes_too_late_or_twice_is_hung_up(lab):
    scene = ScriptedNetwork(lab, settings=IMPATIENT)
    first, second = scene.first, scene.second
    call = scene.dial()
    late = first.expect("INVITE")
    call.expect("180 INVITE")
    invite = second.expect("INVITE")
    taken = second.answer(invite)
    assert call.final().kind == "200 INVITE"

    first.accept(late, first.sdp())
    second.accept(invite, second.sdp(), tag="fork")
    assert first.expect("ACK") and first.expect("BYE")
    assert second.expect("BYE")["To"].endswith(";tag=fork")
    taken.hang_up()
    call.expect("BYE")


def test_100_trying_buys_time_but_only_ringing_stops_the_clock(lab):
    scene = ScriptedNetwork(lab, fake_clock=True)
    call = scene.dial()
    stuck = scene.first.expect("INVITE")
    scene.first.respond(stuck, "100 Trying")
    scene.settle(scene.first, stuck.source)
    scene.pass_time(16)
    assert scene.second.kinds() == []
    scene.pass_time(14)
    queued = scene.second.expect("INVITE")
    assert "CANCEL" not in scene.first.kinds()
    scene.second.respond(queued, "182 Queued")
    assert scene.first.expect("CANCEL")
    scene.pass_time(3000)
    scene.second.accept(queued, scene.second.sdp())
    assert call.final().kind == "200 INVITE"
    assert "CANCEL" not in scene.second.kinds()


def test_early_media_that_fails_gives_way_to_ringing_and_the_next_answer(lab):
    scene = ScriptedNetwork(lab)
    call = scene.dial()
    invite = scene.first.expect("INVITE")
    scene.first.respond(invite, "183 Session Progress", body=scene.first.sdp())
    scene.first.audio.destination = invite.media
    early = call.expect("183 INVITE")
    assert scene.phone_rtp.recvfrom(2048)[1] == early.media

    scene.first.respond(invite, "200 OK", body="v=0\r\nnonsense")
    assert call.final().body == early.body
    call.hang_up()

    call = scene.dial()
    invite = scene.first.expect("INVITE")
    scene.first.respond(invite, "183 Session Progress", body=scene.first.sdp())
    early = call.expect("183 INVITE")
    scene.first.respond(invite, "503 Service Unavailable")
    scene.second.answer(scene.second.expect("INVITE"))
    assert call.expect("180 INVITE") and call.final()["To"] != early["To"]


def test_an_answer_with_no_usable_audio_is_a_failure(lab):
    scene = ScriptedNetwork(lab)
    call = scene.dial()
    mute = scene.first.accept(scene.first.expect("INVITE"), scene.first.sdp().replace("6000", "0"))
    assert mute.expect("ACK") and mute.expect("BYE")
    scene.second.answer(scene.second.expect("INVITE"))
    assert call.final().media[1] != 0


def test_a_queued_call_keeps_its_connection_alive_and_outlives_it(lab):
    scene = ScriptedNetwork(lab, tcp=True, fake_clock=True, settings={
        "location": {"latitude": 48.2082, "longitude": 16.3738, "radius": 25}})
    p_cscf, call = scene.first, scene.dial()
    invite = p_cscf.expect("INVITE")
    p_cscf.respond(invite, "183 Queued", body=p_cscf.sdp())
    call.expect("183 INVITE")
    scene.pass_time(30)
    assert invite.connection.recv(100) == b"\r\n\r\n"

    p_cscf.close_connections()
    invite.connection = scene.first.host.open_socket(socket.AF_INET, socket.SOCK_STREAM)
    wait_until(lambda: p_cscf.poll(0), "a new connection")
    port = int(re.findall(r":(\d+);transport=tcp$", invite.contact)[0])
    invite.connection.connect((scene.session.address[4], port))
    p_cscf.accept(invite, p_cscf.sdp())
    assert call.final().kind == "200 INVITE"
    assert "CANCEL" not in p_cscf.kinds()


def test_a_cancel_waits_for_the_first_response(lab):
    scene = ScriptedNetwork(lab)
    call = scene.dial()
    invite = scene.first.expect("INVITE")
    call.send("CANCEL")
    assert call.expect("200 CANCEL") and call.final().kind == "487 INVITE"
    assert "CANCEL" not in scene.first.kinds()
    scene.first.respond(invite, "100 Trying")
    assert scene.first.expect("CANCEL")["Via"] == invite["Via"]


@pytest.mark.parametrize("family, tcp", [(4, "open"), (6, "open"), (6, "closed"), (4, "dropped")])
def test_the_location_makes_a_large_invite_that_prefers_tcp(lab, family, tcp):
    scene = ScriptedNetwork(lab, family, tcp=tcp == "open")
    if tcp == "dropped":
        scene.first.host.run(["nft", "add table inet t { chain c { type filter hook input "
                                     "priority 0; tcp dport 5060 drop; }; }"])
    assert scene.daemon.cli("event", "location", "--latitude", "48.2082", "--longitude", "16.3738",
                            "--radius", "25").returncode == 0
    call, far_end = scene.connect()

    invite = scene.invite
    assert len(invite.text) > 1300
    assert invite["Via"].startswith("SIP/2.0/TCP" if tcp == "open" else "SIP/2.0/UDP")
    offer, place = email.message_from_string(invite.text.partition("\r\n")[2]).get_payload()
    assert (offer.get_content_type(), place.get_content_type()) == (
        "application/sdp", "application/pidf+xml")
    assert invite["Geolocation"] == "<cid:" + place["Content-ID"][1:]
    assert re.search(r"48\.2082\d* 16\.3738", place.get_payload())
    far_end.hang_up()
    call.expect("BYE")
    assert [message.text for message in scene.phone.received
            if re.search(r"48\.2082|Geolocation|A04B0D56|3GPP2", message.text)] == []
    assert scene.wifi.traffic() == []


def test_a_call_outlives_the_daemon_and_one_dialled_meanwhile_goes_through(lab):
    scene = ScriptedNetwork(lab)
    call, far_end = scene.connect()
    scene.daemon.process.kill()
    second = scene.dial()
    second.expect("180 INVITE")
    scene.daemon.start()
    scene.first.answer(scene.first.expect("INVITE"))
    assert second.final().kind == "200 INVITE"
    scene.phone_rtp.sendto(rtp_packet(7), scene.answer.media)
    wait_until(lambda: rtp_packet(7) in scene.first.audio.rtp, "the first call's audio")
    call.hang_up()
    far_end.expect("BYE")


def test_with_no_daemon_the_call_fails_with_a_reason(lab):
    scene = ScriptedNetwork(lab, fake_clock=True)
    scene.daemon.process.stop()
    call = scene.dial()
    scene.gateway.wait_for_line("trying again for 10 s")
    scene.pass_time(10)
    assert call.final().first_line == "SIP/2.0 503 No Plan From hrpd-sosd"

    # As systemd listens for a daemon that fails at every start.
    listener = scene.ue.open_socket(socket.AF_UNIX, socket.SOCK_STREAM)
    listener.bind(str(scene.daemon.socket_path))
    listener.listen()
    call = scene.dial()
    scene.pass_time(10)
    assert call.final().kind == "503 INVITE"


def test_a_bad_credentials_file_is_named_and_stops_no_call(lab):
    scene = ScriptedNetwork(lab)
    scene.gateway.stop()
    gateway = start_gateway(scene.daemon, "--credentials", scene.ue.write("bad", "s3cret\n"))
    assert re.search("error: .*/bad: it must have one line, USER:PASSWORD", gateway.log())
    assert "s3cret" not in gateway.log()
    scene.connect()
    assert scene.answer.kind == "200 INVITE"
