"""A P-CSCF that is left to Kea. The checker and the hook warn if, and only if, it is of no use."""

import json
import re

import pytest

from harness import REPOSITORY, built
from harness.dhcp_wire import VENDOR_CLASS, inform, packed
from harness.hook_lab import Site, counter

ADDRESSES = b"\1" + packed("192.0.2.5") + packed("192.0.2.6")
NAME = b"\5pcscf\7example\3net\0"


def defined(kind, data, **definition):
    return {"option-def": [{"name": "sip", "code": 120, "type": kind, **definition}],
            "option-data": [{"name": "sip", "data": data}]}


def record(types, data):
    return defined("record", data, array=True, **{"record-types": types})


def raw(data):
    return {"option-data": [{"code": 120, "csv-format": False, "data": data}]}


def from_the_guide():
    guide = (REPOSITORY / "docs/guide-kea-operator.md").read_text()
    return [json.loads(f"{{{block}}}")
            for block in re.findall(r'```json\n("option-d.*?)```', guide, re.DOTALL)]


def outcome(lab, family, settings):
    """What is sent, the checker's warnings, the counter, and the hook's log."""
    site = Site(lab, family)
    kea = site.kea({"carrier-id": "310-120"}, settings)
    for _ in range(2):
        reply = site.client.ask(inform(family, VENDOR_CLASS[family]["spec"]))
    report = kea.host.run([built("bin/hrpd-sos-check-kea"), "--json", kea.config_path]).stdout
    count = counter(kea, "hrpd-sos-answered-without-p-cscf")
    kea.process.stop()
    return (reply.p_cscf(), [finding["message"] for finding in json.loads(report)["findings"]],
            count, re.findall("HRPD_SOS_NO_P_CSCF (.*)", kea.process.log()))


@pytest.mark.parametrize("settings, payload", [
    *zip(from_the_guide(), (ADDRESSES[:5], ADDRESSES), strict=True),
    (raw("1:c0:0:2:5"), ADDRESSES[:5]), (raw(f"0x00{NAME.hex()}"), b"\0" + NAME),
    (defined("binary", ADDRESSES.hex()), ADDRESSES),
    (defined("uint8", "1, 192, 0, 2, 5", array=True), ADDRESSES[:5]),
    (record("uint8, fqdn", "0, pcscf.example.net"), b"\0" + NAME)])
def test_what_a_device_can_read_draws_no_warning(lab, settings, payload):
    assert outcome(lab, 4, settings) == ({120: payload}, [], 0, [])


@pytest.mark.parametrize("settings", [
    defined("ipv4-address", "192.0.2.5"), defined("ipv4-address", "1.0.2.5, 1.0.2.6", array=True),
    defined("fqdn", "pcscf.example.net"), defined("fqdn", "p.ims.local"),
    defined("string", "192.0.2.5"), record("uint8, ipv4-address", "0, 192.0.2.5"),
    record("uint16, ipv4-address", "1, 192.0.2.5"), raw("C0000205"), raw("'192.0.2.5'"),
    defined("record", "0, pcscf.example.net", **{"record-types": "uint8, string"}),
    {**defined("ipv4-address", ""), **raw("01C0000205")}])
def test_what_no_device_can_read_is_warned_of_and_counted(lab, settings):
    sent, [warning], count, [logged] = outcome(lab, 4, settings)
    assert (list(sent), count) == ([120], 2)
    assert "no device can read a P-CSCF in option 120" in warning and "01C0000205" in warning
    assert "no device can read a P-CSCF in option 120" in logged


@pytest.mark.parametrize("family", [4, 6])
def test_no_p_cscf_anywhere_is_warned_of_and_counted(lab, family):
    sent, [warning], count, [logged] = outcome(lab, family, {})
    assert (sent, count) == ({}, 2)
    assert "gets no P-CSCF" in warning and "neither the hook nor" in logged
