"""`hrpd-sos decode` on what the real tools print for a real Kea's reply."""

import base64
import binascii
import json
import pprint
import struct

import pytest

from harness import Capture, built
from harness.dhcp_wire import VENDOR_CLASS, inform
from harness.hook_lab import Site

both_families = pytest.mark.parametrize("family", [4, 6])

P_CSCF = {4: ["192.0.2.5", "192.0.2.6"], 6: ["2001:db8:1::5", "2001:db8:1::6"]}
ETHERTYPE = {4: "0800", 6: "86dd"}
PPP_PROTOCOL = {4: "0021", 6: "0057"}
MACS = "02000000000a 020000000002"
ETHERNET = 1  # pcap's number for the link type

DUMPS = ["xxd", "xxd -u", "xxd -g1", "xxd -g4", "xxd -a", "xxd -d", "xxd -c 8", "xxd -c 32",
         "xxd -p", "xxd -i", "xxd -i <", "xxd -o 4096", "hexdump -C", "hexdump -Cv", "od -t x1",
         "od -v -t x1z", "od -A x -t x1z", "od -A d -t x1", "od -A n -v -t x1", "base64"]


class Sample:
    """Kea's reply, from its UDP payload and from its IP header on."""

    def __init__(self, lab, family):
        site = Site(lab, family)
        site.kea()
        self.family, self.host = family, site.client_host
        capture = Capture(self.host, "eth0")
        self.message = site.client.ask(inform(family, VENDOR_CLASS[family]["spec"])).wire
        [self.packet] = [packet for packet in capture.packets() if packet.endswith(self.message)]
        self.frame = bytes.fromhex(MACS + ETHERTYPE[family]) + self.packet
        self.expected = self.decode(self.message.hex())
        assert self.expected["carrier_id"] == {"mcc": "310", "mnc": "120"}
        assert self.expected["p_cscf"] == P_CSCF[family]

    def run(self, *arguments, stdin="", kind=None):
        command = [built("bin/hrpd-sos"), "decode", "--json", kind or f"dhcp{self.family}"]
        return self.host.run([*command, *arguments], stdin=stdin, check=False)

    def decode(self, *arguments, stdin=""):
        result = self.run(*arguments, stdin=stdin)
        assert result.returncode == 0, (result.stderr, stdin or arguments)
        return json.loads(result.stdout)

    def refusal(self, *arguments, **options):
        result = self.run(*arguments, **options)
        assert result.returncode == 2, result.stdout
        return result.stderr

    def output(self, command, content):
        """What the command prints when it is given a file with this content."""
        (self.host.folder / "sample").write_bytes(content)
        return self.host.run(["sh", "-c", f"{command} sample"],
                             env={"WIRESHARK_CONFIG_DIR": str(self.host.folder)}).stdout


def tcpdump(options):
    """From standard input, since an AppArmor profile may keep it from opening the file. Not as
    root, since it would then change to a user that an ordinary user's lab does not have."""
    return f"unshare --user tcpdump -n {options} -r - <"


def pcap(link_type, *frames):
    return struct.pack("IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type) + b"".join(
        struct.pack("IIII", 0, 0, len(frame), len(frame)) + frame for frame in frames)


@both_families
def test_dump_programs_and_python(lab, family):
    sample = Sample(lab, family)
    for octets in (sample.message, sample.frame):
        texts = [sample.output(command, octets) for command in DUMPS]
        texts += [repr(octets), repr(bytearray(octets)), pprint.pformat(octets), str(list(octets)),
                  f"bytes({list(octets)})", str([hex(octet) for octet in octets]),
                  repr(octets.hex()), octets.hex(" ", 2), repr(binascii.hexlify(octets)),
                  repr(base64.b64encode(octets)),
                  f"bytes.fromhex({octets.hex(':')!r})", base64.b64encode(octets).decode()]
        for text in texts:
            assert sample.decode(stdin=text) == sample.expected, text
    dump = sample.output("xxd", sample.frame)
    assert sample.decode(dump) == sample.expected
    assert sample.decode("-", stdin="\ufeff" + dump.replace("\n", "\r\n")) == sample.expected


@both_families
def test_tshark_and_tcpdump(lab, family):
    sample = Sample(lab, family)
    capture = pcap(ETHERNET, sample.frame)
    for command in ("tshark -n -P -x", "tshark -n -V -x", "tshark -n -x --hexdump noascii",
                    "tshark -n -x --hexdump delimit", "tshark -T fields -e udp.payload"):
        text = sample.output(f"{command} -r", capture)
        assert sample.decode(stdin=text) == sample.expected, text
    for options in ("-x", "-xx", "-X", "-e -vvv -XX"):
        text = sample.output(tcpdump(options), capture)
        assert sample.decode(stdin=text) == sample.expected, text


@both_families
def test_each_kind_of_link(lab, family):
    sample = Sample(lab, family)
    ethertype, ppp, size = ETHERTYPE[family], PPP_PROTOCOL[family], len(sample.packet)
    outer_ip = f"0800 4500 {size + 28:04x} 0000 0000 402f 0000 c0000201 c0000202"
    ethernet_headers = [f"{MACS} 8100 0064 {ethertype}", f"{MACS} 88a8 0001 8100 0064 {ethertype}",
                        f"{MACS} 8864 1100 0001 {size + 2:04x} {ppp}",  # PPPoE
                        f"{MACS} {outer_ip} 2000 {ethertype} 00000001"]  # GRE
    other_headers = {9: f"ff03 {ppp}", 101: "",  # PPP and raw IP
                     113: f"0000 0200 0000 0000000000000000 {ethertype}",  # tcpdump -i any
                     276: f"{ethertype} 0000 00000002 0200 00 00 0000000000000000"}
    for link_type, header in [*((ETHERNET, header) for header in ethernet_headers),
                              *other_headers.items()]:
        frame = bytes.fromhex(header) + sample.packet
        text = sample.output(tcpdump("-XX"), pcap(link_type, frame))
        assert ("BOOTP/DHCP, Reply" if family == 4 else "dhcp6 reply") in text
        assert sample.decode(stdin=text) == sample.expected, text
    udp = sample.packet[-len(sample.message) - 8:]
    with_checksum = sample.frame + bytes.fromhex("deadbeef")
    for octets in (udp, with_checksum):
        assert sample.decode(octets.hex()) == sample.expected


@both_families
def test_what_is_ambiguous_or_incomplete_is_refused_with_the_cause(lab, family):
    sample = Sample(lab, family)
    frame, two = sample.frame, pcap(ETHERNET, sample.frame, sample.frame)
    for command, content, cause in [
            *((command, frame, "use hexdump -C or od -t x1")
              for command in ("hexdump", "hexdump -x", "od", "od -x", "od -b", "od -t u1")),
            ("xxd -e", frame, "reverse order"),
            ("xxd", frame[:-10], "cut short"),
            ("xxd", two, "a whole capture file"),
            ("xxd -p", frame + frame, "more than one packet"),
            (tcpdump("-X"), two, "a second packet starts here")]:
        assert cause in sample.refusal(stdin=sample.output(command, content)), command

    for command in ("xxd", "hexdump -Cv", "od -v -t x1"):
        dump = sample.output(command, frame)
        assert "lost its line ends" in sample.refusal("--", *dump.split()), command
        lines = dump.splitlines()
        assert "line 3: the offset" in sample.refusal("\n".join(lines[:2] + lines[3:])), command
    assert f"use decode dhcp{family}" in sample.refusal(frame.hex(), kind=f"dhcp{10 - family}")
    assert "more than one message" in sample.refusal(f"{sample.message.hex()}\n" * 2)
    if family == 4:
        assert "swapped in pairs" in sample.refusal(sample.output("od -An -vx", sample.message))


@both_families
def test_a_damaged_reply_shows_the_options_that_are_whole(lab, family):
    sample = Sample(lab, family)
    damaged = sample.message[:-1] + b"\6\4\1" if family == 4 else sample.message + b"\0\x17\0"
    decoded = sample.decode(damaged.hex())
    assert [fault["code"] for fault in decoded["faults"]] == [None]
    assert {**decoded, "faults": []} == sample.expected
