"""Which phone a call back rings, and phones that do not stay where they were."""

import pytest

from gateway_scenes import ScriptedNetwork
from harness import wait_until
from harness.gateway import GATEWAY
from harness.sip_peer import SipPeer, sdp
from harness.tone import rtp_packet


class Caller:
    """A phone in an answered call."""

    def __init__(self, scene, user, port, uri="sip:112@127.0.0.1", tcp=False):
        self.scene, self.account = scene, f"<sip:{user}@127.0.0.1>"
        self.phone = SipPeer(scene.ue, "127.0.0.1", port, tcp)
        self.call = self.phone.dialog(uri, GATEWAY, self.account)
        self.call.send("INVITE", body=scene.offer)
        self.invite = scene.first.expect("INVITE")
        self.far_end = scene.first.answer(self.invite)
        self.call.final()

    def drop(self):
        self.far_end.hang_up()
        self.phone.respond(self.call.expect("BYE"), "200 OK")
        return self

    def call_back(self, *headers, by_contact=False):
        """Without `by_contact`, it has only what a registration tells."""
        uri = self.invite.contact if by_contact else "sip:%s:%d" % self.invite.source
        return self.scene.first.invite(uri, self.invite.source, self.scene.first.sdp(), *headers)

    def register_from(self, phone, account=None):
        registration = phone.dialog("sip:127.0.0.1", GATEWAY, account or self.account)
        registration.send("REGISTER")
        registration.expect("200 REGISTER")


def is_rung(phone, back):
    phone.respond(phone.expect("INVITE"), "486 Busy Here")
    return back.final().kind == "486 INVITE"


def test_the_contact_or_the_call_id_names_the_caller(lab):
    scene = ScriptedNetwork(lab)
    first, second = Caller(scene, "hall", 5072).drop(), Caller(scene, "lift", 5074).drop()
    tester = Caller(scene, "panel", 5076, "urn:service:test.sos").drop()
    for caller in (first, tester, second):
        assert is_rung(caller.phone, caller.call_back(by_contact=True))
        assert is_rung(caller.phone, caller.call_back(f"In-Reply-To: {caller.invite['Call-ID']}"))


def test_otherwise_it_is_the_latest_emergency_caller_who_is_free(lab):
    scene = ScriptedNetwork(lab)
    tester = Caller(scene, "panel", 5072, "urn:service:test.sos").drop()
    assert is_rung(tester.phone, tester.call_back())
    first, second = Caller(scene, "phone", 5074), Caller(scene, "phone", 5076)
    Caller(scene, "other-panel", 5078, "urn:service:test.sos").drop()
    assert is_rung(second.phone, first.call_back())
    assert is_rung(first.drop().phone, first.call_back())
    assert is_rung(second.drop().phone, first.call_back())


@pytest.mark.parametrize("old_place", ["closed", "silent"])
def test_a_phone_that_registers_from_elsewhere_is_rung_there(lab, old_place):
    scene = ScriptedNetwork(lab)
    caller = Caller(scene, "hall", 5072).drop()
    if old_place == "closed":
        caller.phone.udp.close()
    moved = SipPeer(scene.ue, "127.0.0.2", 5074)
    caller.register_from(moved, "<sip:hall@127.0.0.2>")
    caller.register_from(scene.phone, "<sip:lift@127.0.0.1>")
    back = caller.call_back()
    moved.accept(moved.expect("INVITE"), sdp("127.0.0.2", 4000))
    assert back.final().kind == "200 INVITE"
    assert "INVITE" not in scene.phone.kinds()


def test_a_second_phone_with_the_account_does_not_take_the_call_back(lab):
    scene = ScriptedNetwork(lab)
    caller = Caller(scene, "hall", 5072).drop()
    caller.register_from(scene.phone)
    caller.call_back()
    caller.phone.expect("INVITE")
    assert scene.gateway.wait_for_line("rings the phone").endswith(" at 127.0.0.1:5072")


def test_a_phone_that_moves_in_the_call_keeps_it_and_is_called_back(lab):
    scene = ScriptedNetwork(lab, 4, "--listen", "0.0.0.0:5060")
    caller = Caller(scene, "hall", 5072)
    call, moved = caller.call, SipPeer(scene.wifi.router, "10.0.0.1")
    audio = moved.host.udp_socket("10.0.0.1", 4000)
    call.peer, call.hop = moved, ("10.0.0.2", 5060)
    call.send("INVITE", body=sdp("10.0.0.1", 4000))
    scene.first.respond(caller.far_end.expect("INVITE"), "200 OK", body=scene.first.sdp())
    relay = call.final().media
    audio.sendto(rtp_packet(1), relay)
    wait_until(lambda: rtp_packet(1) in scene.first.audio.rtp, "the phone's audio")
    assert audio.recvfrom(2048)[1] == relay

    caller.phone = moved
    assert is_rung(moved, caller.drop().call_back())


def test_a_phone_that_reconnects_gets_its_bye_and_its_call_back_on_the_new_connection(lab):
    scene = ScriptedNetwork(lab)
    caller = Caller(scene, "hall", 5072, tcp=True)
    caller.phone.close_connections()
    wait_until(lambda: not scene.ue.run(["ss", "-Htn", "state", "connected", "exclude", "time-wait",
                                         "sport", "5060"]).stdout, "the connection to close")
    caller.phone = caller.call.peer = SipPeer(scene.ue, "127.0.0.1", 5074, tcp=True)
    caller.register_from(caller.phone)
    assert is_rung(caller.phone, caller.drop().call_back())
    assert {message.source for message in caller.phone.received} == {GATEWAY}


def test_the_same_contact_from_another_host_takes_nothing_from_a_call(lab):
    scene = ScriptedNetwork(lab)
    caller, twin = Caller(scene, "phone", 5072), SipPeer(scene.ue, "127.0.0.2", 5072)
    twin.uri = caller.phone.uri
    caller.register_from(twin)
    assert caller.drop() and twin.kinds() == ["200 REGISTER"]


@pytest.mark.parametrize("sign", ["it ends its registration", "another phone registers there"])
def test_a_place_that_the_phone_has_left_is_not_rung_first(lab, sign):
    scene = ScriptedNetwork(lab)
    caller = Caller(scene, "hall", 5072).drop()
    if sign == "it ends its registration":
        caller.phone.dialog("sip:127.0.0.1", GATEWAY, caller.account).send("REGISTER", "Expires: 0")
    else:
        caller.register_from(caller.phone, "<sip:lift@127.0.0.1>")
    caller.register_from(scene.phone)
    assert is_rung(scene.phone, caller.call_back())
    assert scene.gateway.wait_for_line("rings the phone").endswith(" at 127.0.0.1:5070")


def test_all_other_places_ring_when_the_first_is_gone(lab):
    scene = ScriptedNetwork(lab)
    caller = Caller(scene, "phone", 5072).drop()
    caller.phone.udp.close()
    redialled = Caller(scene, "phone", 5074).drop()
    caller.register_from(scene.phone)
    back = caller.call_back(by_contact=True)
    scene.phone.respond(scene.phone.expect("INVITE"), "180 Ringing")
    redialled.phone.accept(redialled.phone.expect("INVITE"), scene.offer)
    assert back.final().kind == "200 INVITE" and scene.phone.expect("CANCEL")


def test_the_contact_is_rung_if_the_port_that_called_is_closed(lab):
    scene = ScriptedNetwork(lab)
    caller = Caller(scene, "hall", 5072)
    caller.phone.uri = scene.phone.uri
    caller.call.send("UPDATE")
    caller.call.expect("200 UPDATE")
    caller.drop().phone.udp.close()
    assert is_rung(scene.phone, caller.call_back())
