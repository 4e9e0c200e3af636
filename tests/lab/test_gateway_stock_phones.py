"""Debian's phones with nothing but an account at the gateway."""

import pytest

from gateway_scenes import ShippedNetwork
from harness import Daemon, wait_until
from harness.gateway import start_gateway
from harness.gnome_calls import GnomeCalls
from harness.softphones import DEFAULT_GATEWAY, Baresip, Linphone, Twinkle


def gateway_for(softphone, daemon):
    """Twinkle and linphonec need port 5060 of every address, so for them the gateway moves."""
    if softphone in (Linphone, Twinkle):
        start_gateway(daemon, "--listen", "127.0.0.1:5062")
        return "127.0.0.1:5062"
    start_gateway(daemon)
    return DEFAULT_GATEWAY


def with_phone(lab, softphone, **named):
    scene = ShippedNetwork(lab, 4)
    scene.gateway.stop()
    gateway = gateway_for(softphone, scene.daemon)
    scene.network.start_p_cscf()
    source = scene.attach().address[4]
    scene.daemon.wait_for_link(4)
    assert scene.wifi.is_preferred_for(scene.psap.address, source)
    return scene, softphone(scene.ue, gateway=gateway, **named)


def call_112(scene, phone):
    """Returns the gateway's REGISTER, when each side has heard a tone and the PSAP has hung up."""
    phone.dial("112")
    register = scene.accept_registration()
    call = scene.psap.answer(scene.psap.expect("INVITE"))
    phone.wait_until_connected()
    scene.psap.talk_with(phone)
    call.hang_up()
    scene.psap.audio.destination = None
    phone.wait_until_ended()
    return register


@pytest.mark.parametrize("softphone", [GnomeCalls, Baresip, Linphone, Twinkle])
def test_a_call_and_a_call_back_while_wi_fi_has_the_default_route(lab, softphone):
    scene, phone = with_phone(lab, softphone)
    psap = scene.psap
    register = call_112(scene, phone)

    back = scene.registrar.invite(register.contact, register.source, psap.sdp())
    phone.answer()
    assert not phone.hears(psap.hertz)
    psap.audio.destination = back.final().media
    psap.talk_with(phone)
    phone.hang_up()
    back.expect("BYE")
    assert scene.wifi.traffic() == []


@pytest.mark.parametrize("psap", ["<tel:112>", "<sip:psap.example.net>", "Help <urn:service:sos>"])
def test_gnome_calls_rings_for_a_psap_with_any_uri(lab, psap):
    """It refuses a caller who is not user@host, and it sends no 180 of its own."""
    scene, phone = with_phone(lab, GnomeCalls)
    register = call_112(scene, phone)

    back = scene.registrar.dialog(register.contact, register.source, psap)
    back.send("INVITE", body=scene.psap.sdp())
    assert back.expect(r"(?!100)\d+ INVITE").kind == "180 INVITE"
    phone.answer()
    assert back.final().kind == "200 INVITE"


def test_linphonec_puts_its_country_code_before_112(lab):
    scene, phone = with_phone(lab, Linphone, account=["dial_prefix=49"])
    call_112(scene, phone)
    assert "sip:+49112@" in phone.process.log()


@pytest.mark.parametrize("softphone, settings", [
    (GnomeCalls, []), (Baresip, [Baresip.WITHOUT_LINK]), (Linphone, []), (Twinkle, [])])
def test_dialling_with_no_link_at_all_asks_for_one(lab, softphone, settings):
    ue = lab.host("ue")
    dialling = ue.folder / "dialling"
    daemon = Daemon(ue, {"actions": {"attach": ["touch", str(dialling)]}})
    softphone(ue, *settings, gateway=gateway_for(softphone, daemon)).dial("112")
    wait_until(dialling.exists, "the daemon to ask for a link")
