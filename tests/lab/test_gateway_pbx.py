"""The gateway behind Kamailio, with the dial plan that the guide ships."""

import pytest

from gateway_scenes import ScriptedNetwork
from harness import REPOSITORY, wait_until
from harness.sip_peer import SipPeer, sdp
from harness.softphones import PHONE_TONE
from harness.tone import ToneEndpoint

PBX = ("127.0.0.1", 5060)


class Office(ScriptedNetwork):
    def __init__(self, lab, gateway="127.0.0.1:5062", *options):
        super().__init__(lab, 4, "--listen", gateway)
        self.trunk = SipPeer(self.ue, "127.0.0.1", 5066)
        self.ue.start(["kamailio", "-DD", "-f", REPOSITORY / "docs/examples/pbx-kamailio.cfg",
                       "-m", "16", "-Y", self.ue.folder, *options]).wait_for_port(*PBX)

    def dial(self, number, phone=None):
        phone = phone or self.phone
        call = phone.dialog(f"sip:{number}@example.net", PBX, f"<sip:{phone.place[1]}@example.net>")
        call.send("INVITE", body=sdp("127.0.0.1", 4002))
        return call


def test_only_an_ordinary_number_goes_on_to_the_trunk(lab):
    office = Office(lab)
    psap, audio = office.first, ToneEndpoint(office.ue, "127.0.0.1", 4002, PHONE_TONE)
    call = office.dial("112")
    far_end = psap.answer(psap.expect("INVITE"))
    audio.destination = call.final().media
    wait_until(lambda: psap.audio.hears(PHONE_TONE) and audio.hears(psap.hertz), "both tones")

    far_end.send("INVITE", body=psap.sdp("a=sendonly"))
    hold = call.expect("INVITE")
    office.phone.respond(hold, "200 OK", body=sdp("127.0.0.1", 4002, "a=recvonly"))
    assert "a=recvonly" in far_end.final().body
    far_end.hang_up()
    call.expect("BYE")

    call = office.dial("5550100")
    ordinary = office.trunk.expect("INVITE")
    assert ordinary.uri == "sip:5550100@example.net"
    office.trunk.respond(ordinary, "486 Busy Here")
    assert call.final().kind == "486 INVITE"
    assert psap.kinds().count("INVITE") == 1


@pytest.mark.parametrize("port, options", [
    (5062, []), (5080, ["-A", 'GATEWAY="sip:127.0.0.1:5080"'])])
def test_a_call_back_reaches_the_extension_that_called(lab, port, options):
    office = Office(lab, f"127.0.0.1:{port}", *options)
    psap = office.first
    # Neither is the gateway, though one has its address and the other its port.
    for phone in (office.phone, SipPeer(office.ue, "127.0.0.2", port)):
        call = office.dial("112", phone)
        invite = psap.expect("INVITE")
        far_end = psap.answer(invite)
        call.final()
        far_end.hang_up()

        back = psap.invite(invite.contact, invite.source, psap.sdp())
        taken = phone.accept(phone.expect("INVITE"), office.offer)
        assert back.final().kind == "200 INVITE"
        back.hang_up()
        taken.expect("BYE")
    assert office.trunk.kinds() == []


@pytest.mark.parametrize("stopped", ["gateway", "daemon"])
def test_the_trunk_gets_what_the_gateway_cannot_place(lab, stopped):
    office = Office(lab)
    (office.gateway if stopped == "gateway" else office.daemon.process).stop()
    calls = {f"sip:{number}@example.net": office.dial(number) for number in ("5550100", "112")}
    # Kamailio by itself would wait for 30 seconds.
    wait_until(lambda: office.trunk.kinds().count("INVITE") == 2, "the trunk to get both", 25)
    for _ in calls:
        invite = office.trunk.expect("INVITE")
        office.trunk.accept(invite, office.offer)
        assert calls[invite.uri].final().kind == "200 INVITE"


def test_what_a_phone_asks_of_the_pbx_itself_does_not_circle(lab):
    office = Office(lab)
    for method, status in (("REGISTER", 200), ("OPTIONS", 200), ("PUBLISH", 483)):
        office.phone.dialog("sip:127.0.0.1", PBX).send(method)
        assert office.phone.expect(f"{status} {method}")
