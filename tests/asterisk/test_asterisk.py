"""The gateway behind Asterisk, with the two files that the guide ships. ./dev asterisk runs it."""

import os

import pytest

from gateway_scenes import IMPATIENT, ScriptedNetwork
from harness import REPOSITORY, wait_until
from harness.sip_peer import SipPeer, sdp
from harness.softphones import PHONE_TONE
from harness.tone import ToneEndpoint

PBX, DESK = ("10.1.0.1", 5060), "10.1.0.2"
# Only these are loaded, so that Asterisk contacts nothing by itself.
MODULES = """res_pjproject res_sorcery_config res_sorcery_memory res_sorcery_astdb res_pjsip
    res_pjsip_session res_pjsip_pubsub res_pjsip_sdp_rtp res_pjsip_caller_id res_rtp_asterisk
    res_pjsip_endpoint_identifier_ip res_pjsip_logger chan_pjsip pbx_config app_dial func_channel
    bridge_simple bridge_native_rtp codec_ulaw codec_alaw""".split()


def endpoint(name, peer, setting=""):
    address, port = peer.place
    return (f"[{name}]\ntype=endpoint\ncontext=outgoing\nallow=ulaw\naors={name}\n{setting}\n"
            f"[{name}]\ntype=aor\ncontact=sip:{address}:{port}\n"
            f"[{name}]\ntype=identify\nendpoint={name}\nmatch={address}:{port}\n")


class Office(ScriptedNetwork):
    """Asterisk is on the UE. The phones and the ordinary trunk are on another host."""

    def __init__(self, lab, settings={}):
        super().__init__(lab, 4, "--listen", "127.0.0.1:5062", settings=settings)
        desk = lab.host("desk")
        lab.veth(self.ue, "lan0", desk, "lan0")
        self.ue.add_addresses("lan0", f"{PBX[0]}/24")
        desk.add_addresses("lan0", f"{DESK}/24")
        self.phones = {"101": SipPeer(desk, DESK, 5071), "kitchen": SipPeer(desk, DESK, 5072)}
        self.trunk = SipPeer(desk, DESK, 5066)
        self.audio = ToneEndpoint(desk, DESK, 4000, PHONE_TONE)
        self.offer = sdp(DESK, 4000)

        for name, text in {
            "asterisk": "[directories]\nastdbdir=/etc/asterisk\nastrundir=/etc/asterisk\n"
                        "astlogdir=/etc/asterisk\n",
            "logger": "[logfiles]\nconsole=verbose,notice,warning,error\n",
            "stasis": "",
            "modules": "[modules]\n" + "".join(f"require={name}.so\n" for name in MODULES),
            "extensions": "#include /examples/pbx-asterisk-extensions.conf\n",
            "pjsip": "#include /examples/pbx-asterisk-pjsip.conf\n"
                     "[global]\ntype=global\ndebug=yes\n"
                     "[udp]\ntype=transport\nprotocol=udp\nbind=0.0.0.0\n"
                     + endpoint("provider", self.trunk, "direct_media=no")
                     + endpoint("101", self.phones["101"])
                     + endpoint("kitchen", self.phones["kitchen"],
                                "callerid=5550199\ncallerid_privacy=prohib")
        }.items():
            self.ue.write(f"asterisk/{name}.conf", text)
        self.ue.start([REPOSITORY / "tools/debian-root", "run", os.environ["HRPD_SOS_ROOT"],
                       "--bind", self.ue.folder / "asterisk", "/etc/asterisk",
                       "--bind", REPOSITORY / "docs/examples", "/examples",
                       # It would ask DNS for its own name.
                       "env", "RES_OPTIONS=attempts:0",
                       "asterisk", "-fnvvv"]).wait_for_line("Asterisk Ready")

    def dial(self, number, extension="101"):
        """Both phones show the office's number, and the kitchen's endpoint withholds it."""
        call = self.phones[extension].dialog(f"sip:{number}@{PBX[0]}", PBX, "<sip:5550199@office>")
        call.send("INVITE", body=self.offer)
        return call

    def talk(self, media):
        """Returns when the PSAP and the phone, which sends to `media`, have heard each other."""
        psap, phone = self.first.audio, self.audio
        phone.destination = media
        psap.rtp.clear()
        phone.rtp.clear()
        wait_until(lambda: psap.hears(PHONE_TONE) and phone.hears(self.first.hertz), "both tones")


def test_an_ordinary_number_goes_on_to_the_trunk(lab):
    office = Office(lab)
    for number in ("5550100", "+15550100", "*98", "0"):
        call = office.dial(number)
        office.gateway.wait_for_line("no emergency")
        invite = office.trunk.expect("INVITE")
        assert invite.uri.startswith(f"sip:{number}@") and "sip:5550199@" in invite["From"]
        office.trunk.accept(invite, sdp(DESK, 4002))
        assert call.final().kind == "200 INVITE"
    assert office.first.kinds() == [] and office.wifi.traffic() == []


@pytest.mark.parametrize("number", ["112", "*911", "*67911", "+49112", "%2331%23112"])
def test_an_emergency_reaches_the_psap_and_ends_there(lab, number):
    office = Office(lab)
    call = office.dial(number)
    far_end = office.first.answer(office.first.expect("INVITE"))
    office.talk(call.final().media)
    far_end.hang_up()
    call.expect("BYE")
    assert office.trunk.kinds() == []


def test_a_call_back_rings_the_extension_that_called(lab):
    office = Office(lab)
    psap = office.first
    for extension, phone in office.phones.items():
        call = office.dial("112", extension)
        invite = psap.expect("INVITE")
        far_end = psap.answer(invite)
        call.final()
        call.hang_up()
        psap.respond(far_end.expect("BYE"), "200 OK")

        back = psap.invite(invite.contact, invite.source, psap.sdp())
        ringing = phone.expect("INVITE")
        taken = phone.accept(ringing, office.offer)
        psap.audio.destination = back.final().media
        office.talk(ringing.media)
        back.hang_up()
        phone.respond(taken.expect("BYE"), "200 OK")
    assert office.trunk.kinds() == []


def test_a_call_that_rings_for_long_stays_with_the_gateway(lab):
    office = Office(lab, IMPATIENT)
    call = office.dial("112")
    # The first P-CSCF is silent for longer than the dial plan would wait for a silent gateway.
    office.second.answer(office.second.expect("INVITE"))
    assert call.final().kind == "200 INVITE" and office.trunk.kinds() == []


def test_a_gateway_that_is_not_running_holds_no_call_up_for_long(lab):
    office = Office(lab)
    office.gateway.stop()
    office.dial("112")
    # SIP alone would take 32 seconds.
    wait_until(lambda: "INVITE" in office.trunk.kinds(), "the trunk to get the call", 20)
