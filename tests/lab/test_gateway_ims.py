"""Registered calls through Kamailio's IMS modules, which tie a registration to its transport."""

import email

import pytest

from gateway_scenes import IDENTITY, INSTANCE, ShippedNetwork
from harness import wait_until
from harness.gateway import GATEWAY
from harness.ims_p_cscf import ImsPCscf
from harness.sip_peer import SipPeer, sdp
from harness.softphones import PHONE_TONE
from harness.tone import ToneEndpoint

LOCATION = {"latitude": 48.2082, "longitude": 16.3738, "radius": 25}

pytestmark = pytest.mark.parametrize("family", [4, 6])


class ImsNetwork(ShippedNetwork):
    """The link is up, and the test plays the phone."""

    def __init__(self, lab, family, location=None):
        super().__init__(lab, family, settings={"location": location})
        self.p_cscf = ImsPCscf(self.network, family)
        self.session = self.attach()
        self.daemon.wait_for_link(family)
        self.phone = SipPeer(self.ue, "127.0.0.1", 5070)
        self.phone_audio = ToneEndpoint(self.ue, "127.0.0.1", 4000, PHONE_TONE)
        self._registrations = self._invites = 0

    def next_invite(self):
        """At the PSAP. The registrar accepts as many registrations as come before it."""
        self._invites += 1

        def rings():
            while self._registrations < self.registrar.kinds().count("REGISTER"):
                self.accept_registration()
                self._registrations += 1
            return self.psap.kinds().count("INVITE") >= self._invites

        wait_until(rings, "an INVITE at the PSAP")
        return self.psap.expect("INVITE")

    def call(self, ended_by="phone"):
        """A whole call, with audio each way. Returns its INVITE, as the PSAP got it."""
        call = self.phone.invite("sip:112@127.0.0.1", GATEWAY, sdp("127.0.0.1", 4000))
        invite = self.next_invite()
        self.psap.respond(invite, "180 Ringing")
        far_end = self.psap.accept(invite, self.psap.sdp())
        self.phone_audio.destination = call.final().media
        far_end.expect("ACK")
        self.psap.audio.destination = invite.media
        for audio, hertz in ((self.psap.audio, PHONE_TONE), (self.phone_audio, self.psap.hertz)):
            audio.rtp.clear()
            wait_until(lambda: audio.hears(hertz), f"the tone of {hertz} Hz")

        first, second = (call, far_end) if ended_by == "phone" else (far_end, call)
        first.send("BYE")
        second.peer.respond(second.expect("BYE"), "200 OK")
        first.expect("200 BYE")
        return invite


def caller(invite):
    return invite["From"].partition(";tag=")[0]


def has_location(invite):
    parts = email.message_from_string(invite.text.partition("\r\n")[2]).walk()
    return any(part.get_content_type() == "application/pidf+xml"
               and "48.2082" in part.get_payload() for part in parts)


@pytest.mark.parametrize("location", [None, LOCATION], ids=["unlocated", "located"])
def test_the_psap_learns_who_calls_and_from_where(lab, family, location):
    scene = ImsNetwork(lab, family, location)
    for ended_by in ("phone", "psap"):
        invite = scene.call(ended_by)
        assert (caller(invite), has_location(invite)) == (f"<{IDENTITY}>", bool(location))
        assert scene.p_cscf.place[0] in invite["Record-Route"]
    assert scene.p_cscf.refusals() == 0
    assert scene.wifi.traffic() == []


@pytest.mark.parametrize("location", [None, LOCATION], ids=["unlocated", "located"])
def test_the_identity_survives_a_restart_of_the_p_cscf(lab, family, location):
    scene = ImsNetwork(lab, family, location)
    assert caller(scene.call()) == f"<{IDENTITY}>"
    scene.p_cscf.restart()
    invite = scene.call()
    assert (caller(invite), has_location(invite)) == (f"<{IDENTITY}>", bool(location))


def test_the_identity_survives_a_location_that_arrives_between_two_calls(lab, family):
    scene = ImsNetwork(lab, family)
    assert caller(scene.call()) == f"<{IDENTITY}>"
    options = (f"--{name}={value}" for name, value in LOCATION.items())
    assert scene.daemon.cli("event", "location", *options).returncode == 0
    invite = scene.call()
    assert (caller(invite), has_location(invite)) == (f"<{IDENTITY}>", True)


def test_the_p_cscf_knows_a_caller_only_on_the_connection_that_registered(lab, family):
    """Without the gateway. If this P-CSCF took every call, the cases above would prove nothing."""
    scene = ImsNetwork(lab, family)
    scene.ue.ip(f"route add {scene.p_cscf.place[0]} dev ppp0 via {scene.session.gateway[family]}")
    address = scene.session.address[family]
    client = SipPeer(scene.ue, address, 5080, tcp=True)

    def send(method, uri, *headers, body=""):
        dialog = client.dialog(uri, scene.p_cscf.place, f"<{IDENTITY}>")
        text = dialog.text(method, *headers, body=body).replace(";branch=", ";rport;branch=")
        if method == "REGISTER":
            text = text.replace(f"To: <{uri}>", f"To: <{IDENTITY}>").replace(
                f"<{client.uri}>", f"<{client.uri};sos>;{INSTANCE}")
        client.send(text, dialog.hop)
        return dialog

    def invite():
        return send("INVITE", "urn:service:sos", body=sdp(address, 4000))

    for _ in range(2):
        assert invite().final().kind == "403 INVITE"
        registration = send("REGISTER", "sip:example.net", "Expires: 3600")
        scene.accept_registration()
        registration.expect("200 REGISTER")
        call = invite()
        far_end = scene.psap.accept(scene.psap.expect("INVITE"), scene.psap.sdp())
        assert call.final().kind == "200 INVITE"
        far_end.expect("ACK")
        far_end.send("BYE")
        client.respond(call.expect("BYE"), "200 OK")
        far_end.expect("200 BYE")
        client.close_connections()
