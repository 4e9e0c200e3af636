"""Debian's phones with nothing but an account at the gateway."""

import pytest

from gateway_scenes import ShippedNetwork
from harness import Daemon, wait_until
from harness.gateway import start_gateway
from harness.gnome_calls import GnomeCalls
from harness.softphones import Baresip, Linphone, Twinkle

# Twinkle and linphonec need port 5060 of every address for themselves.
GATEWAY = "127.0.0.1:5112"


@pytest.fixture
def scene(lab):
    scene = ShippedNetwork(lab, 4)
    scene.gateway.stop()
    start_gateway(scene.daemon, "--listen", GATEWAY)
    scene.network.start_p_cscf()
    source = scene.attach().address[4]
    scene.daemon.wait_for_link(4)
    assert scene.wifi.is_preferred_for(scene.psap.address, source)
    return scene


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
def test_a_call_and_a_call_back_while_wi_fi_has_the_default_route(scene, softphone):
    psap, phone = scene.psap, softphone(scene.ue, gateway=GATEWAY)
    register = call_112(scene, phone)

    back = scene.registrar.invite(register.contact, register.source, psap.sdp())
    phone.answer()
    assert not phone.hears(psap.hertz)
    psap.audio.destination = back.final().media
    psap.talk_with(phone)
    phone.hang_up()
    back.expect("BYE")
    assert scene.wifi.traffic() == []


@pytest.mark.xfail(strict=True, raises=AssertionError,
                   reason="the gateway passes on the tel: URI, and waits for a 180")
def test_gnome_calls_rings_for_a_psap_that_has_a_tel_uri(scene):
    """It refuses a caller who is not user@host, and it sends no 180 of its own."""
    phone = GnomeCalls(scene.ue, gateway=GATEWAY)
    register = call_112(scene, phone)

    back = scene.registrar.dialog(register.contact, register.source, "<tel:112>")
    back.send("INVITE", body=scene.psap.sdp())
    assert back.expect(r"(?!100)\d+ INVITE").kind == "180 INVITE"
    phone.answer()
    assert back.final().kind == "200 INVITE"


def test_linphonec_puts_its_country_code_before_112(scene):
    phone = Linphone(scene.ue, gateway=GATEWAY, account=["dial_prefix=49"])
    call_112(scene, phone)
    assert "sip:+49112@" in phone.process.log()


@pytest.mark.parametrize("softphone, settings", [
    (GnomeCalls, []), (Baresip, [Baresip.WITHOUT_LINK]), (Linphone, []), (Twinkle, [])])
def test_dialling_with_no_link_at_all_asks_for_one(lab, softphone, settings):
    ue = lab.host("ue")
    dialling = ue.folder / "dialling"
    start_gateway(Daemon(ue, {"actions": {"attach": ["touch", str(dialling)]}}),
                  "--listen", GATEWAY)
    softphone(ue, *settings, gateway=GATEWAY).dial("112")
    wait_until(dialling.exists, "the daemon to ask for a link")
