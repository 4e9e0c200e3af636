"""Stock softphones when the first way to the PSAP fails, and in the course of a call."""

import pytest

from gateway_scenes import ANONYMOUS, IDENTITY, IMPATIENT, ShippedNetwork
from harness import wait_until
from harness.softphones import Baresip, Linphone

both_phones = pytest.mark.parametrize("softphone, family", [(Baresip, 6), (Linphone, 4)])


def attached(lab, family, settings={}):
    scene = ShippedNetwork(lab, family, settings=settings)
    scene.attach()
    scene.daemon.wait_for_link(family)
    return scene


@both_phones
def test_a_dead_first_p_cscf_and_then_a_refused_register(lab, softphone, family):
    scene = attached(lab, family, IMPATIENT)
    silent = scene.network.add_host("dead", 5).udp_socket(
        scene.network.operator.address(family, 5), 5060)
    scene.network.start_p_cscf(6)
    phone = softphone(scene.ue)

    phone.dial("112")
    assert silent.recv(4096).startswith(b"REGISTER ")
    scene.registrar.respond(scene.registrar.expect("REGISTER"), "403 Forbidden")
    invite = scene.psap.expect("INVITE")
    assert invite["From"].startswith(ANONYMOUS)
    assert invite.source[0] == scene.network.operator.address(family, 6)
    scene.psap.answer(invite)
    scene.psap.talk_with(phone)
    assert scene.wifi.traffic() == []


@both_phones
def test_a_380_leads_to_the_service_that_it_names(lab, softphone, family):
    scene = attached(lab, family)
    scene.network.start_p_cscf(defines={"REDIRECT": "^urn:service:sos$",
                                        "REDIRECT_TO": "urn:service:sos.police",
                                        "REDIRECT_ACTION": "anonymous-emergencycall"})
    police = scene.start_psap("police")
    phone = softphone(scene.ue)

    phone.dial("112")
    assert scene.accept_registration()["To"] == f"<{IDENTITY}>"
    invite = police.expect("INVITE")
    assert (invite.uri, invite["From"].partition(";")[0]) == ("urn:service:sos.police", ANONYMOUS)
    police.answer(invite)
    police.talk_with(phone)


def test_a_call_with_a_location_from_an_emergency_only_session(lab):
    scene = ShippedNetwork(lab, 6, settings={
        "location": {"latitude": 48.2082, "longitude": 16.3738, "radius": 25}})
    scene.network.start_p_cscf()
    phone = Baresip(scene.ue)
    phone.dial("112")
    wait_until(scene.dialling.exists, "the daemon to ask for emergency access")
    scene.attach(emergency_only=True)
    invite = scene.psap.expect("INVITE")
    assert invite.values("Via")[-1].startswith("SIP/2.0/TCP") and "48.2082" in invite.body
    call = scene.psap.answer(invite)
    scene.psap.talk_with(phone)
    call.hang_up()
    phone.wait_until_ended()
    assert scene.wifi.traffic() == []


@both_phones
def test_early_media_a_new_offer_and_giving_up(lab, softphone, family):
    scene = attached(lab, family)
    scene.network.start_p_cscf()
    psap, phone = scene.psap, softphone(scene.ue)
    phone.dial("5550100")
    phone.wait_until_ended()

    phone.dial("urn:service:sos" if softphone is Baresip else "112")
    scene.accept_registration()
    invite = psap.expect("INVITE")
    psap.respond(invite, "180 Ringing")
    phone.process.wait_for_line("(?i)ringing")  # Until then, baresip has no call to hang up.
    phone.hang_up()
    psap.respond(psap.expect("CANCEL"), "200 OK")
    psap.respond(invite, "487 Request Terminated")
    phone.wait_until_ended()

    phone.dial("112")
    invite = psap.expect("INVITE")
    psap.respond(invite, "183 Session Progress", body=psap.sdp())
    psap.audio.destination = invite.media
    wait_until(lambda: phone.hears(psap.hertz), "the phone to play the early media")
    call = psap.accept(invite, psap.sdp())
    phone.wait_until_connected()
    psap.talk_with(phone)

    # The call is handed to another desk.
    psap.audio.destination = None
    police = scene.start_psap("police")
    call.send("INVITE", body=police.sdp().replace("o=- 1 1", "o=- 1 2"))
    police.audio.destination = call.final().media
    police.talk_with(phone)
