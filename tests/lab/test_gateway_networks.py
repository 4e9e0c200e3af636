"""The gateway's real sockets and its real daemon, where the simulation has only models of them."""

import json
import socket

import pytest

from gateway_scenes import IDENTITY, ScriptedNetwork
from harness import wait_until
from harness.sip_peer import SipPeer, sdp
from harness.tone import rtp_packet

REGISTERING = {"emergency_public_identity": IDENTITY}
NEW_ADDRESS = {4: "192.0.2.11", 6: "2001:db8:1::11"}


def change_address(scene, family):
    old = scene.session.assignment(family)
    length = old.partition("/")[2]
    scene.ue.ip(f"address delete {old} dev wwan0")
    scene.ue.add_addresses("wwan0", f"{NEW_ADDRESS[family]}/{length}")


def is_heard(scene, psap, sequence):
    scene.phone_rtp.sendto(rtp_packet(sequence), scene.answer.media)
    return wait_until(lambda: rtp_packet(sequence) in psap.audio.rtp, f"packet {sequence}")


def connect_registered(scene):
    call = scene.dial()
    register = scene.first.expect("REGISTER")
    scene.first.respond(register, "200 OK")
    scene.invite = scene.first.expect("INVITE")
    far_end = scene.first.answer(scene.invite)
    scene.answer = call.final()
    return call, far_end


@pytest.mark.parametrize("family", [4, 6])
def test_a_call_and_its_registration_follow_a_new_address(lab, family):
    scene = ScriptedNetwork(lab, family, settings=REGISTERING)
    p_cscf = scene.first
    _, far_end = connect_registered(scene)
    change_address(scene, family)

    register = p_cscf.expect("REGISTER")
    p_cscf.respond(register, "200 OK")
    moving = far_end.expect("INVITE")
    assert {register.source[0], moving.source[0], moving.media[0]} == {NEW_ADDRESS[family]}
    assert NEW_ADDRESS[family] in register.contact and NEW_ADDRESS[family] in moving.contact
    before, after = (message.body.split("\r\n")[1].split() for message in (scene.invite, moving))
    assert after == [*before[:2], str(int(before[2]) + 1), *before[3:]]
    p_cscf.respond(moving, "200 OK", body=p_cscf.sdp())
    scene.gateway.wait_for_line("the call has moved")
    assert is_heard(scene, p_cscf, 1)
    assert {"INVITE", "BYE"}.isdisjoint(scene.phone.kinds())
    assert scene.wifi.traffic() == []


def test_a_call_back_finds_an_address_that_has_come_after_the_call(lab):
    scene = ScriptedNetwork(lab, settings=REGISTERING)
    call, far_end = connect_registered(scene)
    far_end.hang_up()
    scene.phone.respond(call.expect("BYE"), "200 OK")
    change_address(scene, 4)
    register = scene.first.expect("REGISTER")
    scene.first.respond(register, "200 OK")

    back = scene.first.invite(register.contact, register.source, scene.first.sdp(),
                              "Require: 100rel")
    ringing = scene.phone.expect("INVITE")
    scene.phone.respond(ringing, "180 Ringing")
    assert back.expect("180 INVITE")["RSeq"] == "1"
    scene.phone.accept(ringing, scene.offer)
    assert back.final().media[0] == NEW_ADDRESS[4]


@pytest.mark.parametrize("loss", ["link set wwan0 down", "address flush dev wwan0"])
def test_the_phone_is_told_of_a_lost_link_without_the_daemon(lab, loss):
    scene = ScriptedNetwork(lab, fake_clock=True)
    call, _ = scene.connect()
    scene.daemon.process.stop()
    scene.ue.ip(loss)
    scene.gateway.wait_for_line("its link has gone")
    scene.pass_time(18)
    assert "BYE" in scene.phone.kinds()


def test_later_requests_have_the_current_sector_and_the_flow_is_kept_open(lab):
    scene = ScriptedNetwork(lab, fake_clock=True)
    call, far_end = scene.connect()
    scene.pass_time(25)
    assert wait_until(lambda: scene.first.kinds() and scene.first.keep_alives, "a keep-alive")

    scene.daemon.call("org.hrpdsos.Feed.Sector", id="AB" * 16, subnet_length=104)
    current = "3GPP2-1X-HRPD;ci-3gpp2=" + "AB" * 16 + "68"
    assert scene.daemon.call("GetAccessNetwork") == {
        "access_network_info": current, "addresses": [scene.session.address[4]]}

    def next_request_has_it():
        call.send("INFO", body="Signal=5\r\n", content_type="application/dtmf-relay")
        info = far_end.expect("INFO")
        scene.first.respond(info, "200 OK")
        return info["P-Access-Network-Info"] == current

    wait_until(next_request_has_it, "the new sector")


def test_only_a_p_cscf_of_the_call_moves_it_to_a_bridge(lab):
    scene = ScriptedNetwork(lab)
    p_cscf, bridge = scene.first, scene.second
    _, far_end = scene.connect()
    stranger = SipPeer(scene.network.add_host("stranger", 9), scene.network.operator.address(4, 9))
    target = "Refer-To: <sip:bridge@psap.example.net?Replaces=a%3Bto-tag%3Db%0D%0AX:1&Subject=c>"

    far_end.peer = stranger
    far_end.send("REFER", target)
    far_end.expect("403 REFER")
    far_end.peer = p_cscf
    far_end.send("REFER", target, "Referred-By: <sip:taker@psap.example.net>")
    far_end.expect("202 REFER")
    invite = p_cscf.expect("INVITE")
    assert (invite.uri, invite["Referred-By"], invite["Replaces"], invite["Subject"]) == (
        "sip:bridge@psap.example.net", "<sip:taker@psap.example.net>", "a;to-tag=b  X:1", "")
    second = p_cscf.accept(invite, bridge.sdp())
    for status in ("100 Trying", "200 OK"):
        notice = far_end.expect("NOTIFY")
        assert notice.body == f"SIP/2.0 {status}\r\n"
        p_cscf.respond(notice, "200 OK")
    assert far_end.expect("BYE") and is_heard(scene, bridge, 1)

    replaces = (f"Replaces: {second.call_id};to-tag={second.remote.rpartition('=')[2]}"
                f";from-tag={second.local.rpartition('=')[2]}")
    for sender, header, status in ((stranger, replaces, 403), (p_cscf, replaces + "x", 481),
                                   (p_cscf, replaces + ";early-only", 486),
                                   (p_cscf, replaces, 200)):
        taker = sender.invite(invite.contact, invite.source, p_cscf.sdp(), header)
        assert taker.final().kind == f"{status} INVITE"
    assert second.expect("BYE") and is_heard(scene, p_cscf, 2)
    assert {"INVITE", "BYE"}.isdisjoint(scene.phone.kinds())


def test_a_p_cscf_that_answers_a_probe_takes_the_place_of_one_that_does_not(lab):
    scene = ScriptedNetwork(lab, fake_clock=True, settings={"response_timeout": 30})
    call = scene.dial()
    scene.first.expect("INVITE")
    scene.pass_time(5)
    probe = scene.second.expect("OPTIONS")
    assert probe["Max-Forwards"] == scene.first.expect("OPTIONS")["Max-Forwards"] == "0"
    scene.second.respond(probe, "483 Too Many Hops")
    scene.second.answer(scene.second.expect("INVITE"))
    assert call.final().kind == "200 INVITE"


def test_a_re_invite_gets_its_prack_and_routes_stay_as_written(lab):
    scene = ScriptedNetwork(lab)
    psap, call = scene.first, scene.dial()
    route = "<sip:Tok%24en%3A%2B1@192.0.2.5:5060;lr;state=a%2Fb>;x=\"y, z\""
    invite = psap.expect("INVITE")
    psap.respond(invite, "200 OK", body=sdp(psap.address, 0), tag="mute")
    psap.respond(invite, "200 OK", f"Record-Route: {route}", body=psap.sdp())
    assert call.final().kind == "200 INVITE"
    assert psap.expect("BYE")["To"].endswith("tag=mute")

    call.send("INVITE", body=sdp("127.0.0.1", 4000, "a=sendonly"))
    hold = psap.expect("INVITE", invite["Call-ID"])
    psap.respond(hold, "183 Progress", "Require: 100rel", "RSeq: 9", body=psap.sdp("a=recvonly"))
    prack = psap.expect("PRACK")
    assert (prack["RAck"], prack["Route"]) == (f"9 {hold['CSeq']}", route)
    psap.respond(hold, "200 OK")
    assert "a=recvonly" in call.final().body


def test_a_daemon_of_the_release_before_still_plans_the_call(lab):
    """It has not been restarted since an upgrade, and refuses parameters that it does not know."""
    scene = ScriptedNetwork(lab)
    plan = scene.daemon.call("Plan", dialled="112", registered=False)
    for name in ("standby", "round", "delay", "plain_audio"):
        del plan[name]
    scene.daemon.process.stop()
    listener = scene.ue.open_socket(socket.AF_UNIX, socket.SOCK_STREAM)
    listener.bind(str(scene.daemon.socket_path))
    listener.listen()

    scene.dial()
    for reply in ({"error": "org.varlink.service.InvalidParameter"},
                  {"parameters": {**plan, "registration": "none"}}):
        connection, text = scene.ue.cleanup.enter_context(listener.accept()[0]), b""
        while text.count(b"\0") < 2:
            text += connection.recv(4096)
        connection.sendall(b'{"parameters":{}}\0' + json.dumps(reply).encode() + b"\0")
    assert set(json.loads(text.split(b"\0")[1])["parameters"]) == {"dialled", "registered", "tried"}
    assert scene.first.expect("INVITE")
