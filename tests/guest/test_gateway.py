"""baresip calls over real PPP, through the installed gateway in its unit."""

import re

from harness import PATIENCE, wait_until
from harness.softphones import PHONE_TONE, Baresip

from .device import ACCESS_NETWORK, INSTANCE
from .machine import run


def test_figure_1_from_a_softphone_with_wifi_up(device, network):
    device.daemon.start_afresh(
        {"prepare_timeout": 120, "response_timeout": 15, "setup_timeout": 30})
    device.use_only(6)
    device.spoil_password()
    device.add_wifi()
    device.report_sector()
    network.need_p_cscf()
    psap = network.start_psap("default", 6, {
        "Request-URI": "urn:service:sos", "P-Access-Network-Info": ACCESS_NETWORK,
        "From": '"Anonymous" <sip:anonymous@anonymous.invalid>;tag=.*',
        "Contact": f"<sip:.*>{re.escape(INSTANCE)}"})
    run("systemctl", "start", "hrpd-sos-gateway")
    device.cleanup.callback(run, "systemctl", "stop", "hrpd-sos-gateway")
    phone = Baresip(device.host, Baresip.WITHOUT_LINK)
    device.cleanup.callback(phone.process.kill)

    phone.dial("112")
    phone.process.wait_for_line("180 Ringing")
    phone.process.wait_for_line("Call established", 3 * PATIENCE)
    assert device.modem.dials == 2
    # The PSAP echoes, and Wi-Fi leads nowhere, so the tone has crossed PPP in both directions.
    wait_until(lambda: phone.hears(PHONE_TONE), "the echo")
    assert "dev wlan0" in device.host.ip(f"route get {psap.address}")
    phone.hang_up()
    assert psap.satisfied()
