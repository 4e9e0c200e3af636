"""Writes the fuzzers' first inputs: seeds.py FOLDER makes FOLDER/TARGET/seed-N."""

import struct
import sys
from pathlib import Path

from harness.dhcp_wire import (DUID, VENDOR_CLASS, VENDOR_INFO, inform, message4, message6, option,
                               packed, relay_forward)
from harness.sip_peer import compose, sdp

MARK = b"----"  # Between the parts of one input; see fuzz.h.
NAME = b"\1p\7example\0"


def dhcp_replies(family: int) -> list[bytes]:
    """The octet in front of each reply is described in dhcp_replies.h."""
    spec = VENDOR_INFO[family]["spec"]
    carriers = [*VENDOR_INFO[family].values(), spec[:-2 if family == 4 else -4], b""]
    if family == 4:
        extras = [option(4, 120, b"\1" + packed("192.0.2.5")) + option(4, 6, packed("192.0.2.53")),
                  option(4, 120, b"\0" + NAME) + option(4, 120, b"\1q\xc0\2"),
                  option(4, 52, b"\3") + option(4, 54, packed("192.0.2.3")), b""]
        replies = [b"\2" + message4(carrier + extra, kind=5)[1:]
                   for carrier in carriers for extra in extras]
    else:
        extras = [option(6, 22, packed("2001:db8::5")) + option(6, 23, packed("2001:db8::53")),
                  option(6, 21, NAME) + option(6, 32, b"\xff" * 4),
                  option(6, 13, b"\0\0") + option(6, 83, b"\0\0\0\x3c"), b""]
        replies = [message6(option(6, 2, DUID) + carrier + extra, kind=7)
                   for carrier in carriers for extra in extras]
    return [*(b"\0" + reply for reply in replies),
            *(b"\0" + replies[0] + MARK + b"\x19" + reply + MARK + b"\3" for reply in replies)]


def requests() -> list[bytes]:
    bare = VENDOR_CLASS[6]["bare"]
    return [relay_forward(inform(6, bare, "2001:db8::1"), "::", options=option(6, 18, b"ppp0")),
            *(inform(family, form + after) for family in (4, 6)
              for form in VENDOR_CLASS[family].values()
              for after in (b"", option(family, 6, b"\0\x11"), VENDOR_INFO[family]["spec"][:-2]))]


def dns_response(kind: int, *records: bytes) -> bytes:
    return (struct.pack("!6H", 0, 0x8180, 1, len(records), 0, 0) + NAME
            + struct.pack("!HH", kind, 1)
            + b"".join(struct.pack("!3HIH", 0xC00C, kind, 1, 60, len(data)) + data
                       for data in records))


def dns_dialogues() -> list[bytes]:
    naptr = dns_response(35, b"\0\1\0\1\1s\7SIP+D2U\0\4_sip\4_udp" + NAME)
    srv = dns_response(33, b"\0\1\0\1\x13\xc4" + NAME, b"\0\1\0\2\x13\xc5\xc0\x0c")
    address = dns_response(1, packed("192.0.2.5"), packed("192.0.2.6"))
    return [MARK.join([naptr, dns_response(33), srv, dns_response(33), address] * 2),
            MARK.join([dns_response(35), *[dns_response(33)] * 3, address]),
            dns_response(6, NAME + NAME + bytes(20))]


def at_dialogues() -> list[bytes]:
    start = ["OK", "OK", "+CPIN: READY\r\nOK"]
    lists = '+CEN1: 1,228,01F\r\n+CEN2: 4,"118"\r\n+CEN3: 1\r\n+CEN4: 1414,"mountain"\r\nOK'
    dialogues = [
        [*start, '+CRSM: 144,0,"620782054221000402"\r\nOK', "+CRSM: 144,0,41F4FF02\r\nOK",
         "+CRSM: 145,32,11F7FF01\r\nOK", lists],
        [*start, "+CRSM: 144,0,0000000C6FB704000AFF4401020000\r\nOK",
         "+CRSM: 144,0,00F0FFF121FFFFFFFF88F8FF\r\nOK", lists],
        [*start, "ERROR", "+CRSM: 108,4\r\nOK", "+CRSM: 106,131\r\nOK"],
        ["OK", "ERROR", "+CME ERROR: 10", "+CPIN: SIM PIN"]]
    return [MARK.join(f"{answer}\r\n".encode() for answer in answers) + MARK * 3
            for answers in dialogues]


def sip_messages() -> list[bytes]:
    headers = ["Via: SIP/2.0/UDP 192.0.2.5:5060;rport;branch=z9hG4bK1", "To: <urn:service:sos>",
               'From: "A" <sip:a:b@[::1]:5060;transport=tcp>;tag=1', "Call-ID: 1", "CSeq: 1 INVITE",
               "Contact: <sip:192.0.2.10;sos>;expires=60", "Record-Route: <sip:192.0.2.5;lr>"]
    offer = sdp("192.0.2.10", 4000, "b=AS:64", "a=rtcp:4001 IN IP4 192.0.2.10")
    xml = "<ims-3gpp><alternative-service><action>a</action></alternative-service></ims-3gpp>"
    return [bytes.fromhex("80c900010000000781ca0002000000070101780081cb000100000007"),
            *(text.encode() for text in (
                offer, compose("INVITE sip:112@example.net SIP/2.0", *headers, body=offer),
                compose("SIP/2.0 200 OK", *headers, content_type="multipart/mixed;boundary=b",
                        body=f"--b\r\nContent-Type: application/sdp\r\n\r\n{offer}\r\n--b--\r\n"),
                compose("SIP/2.0 380 A", *headers, body=xml,
                        content_type="application/3gpp-ims+xml"),
                compose("SIP/2.0 401 A", *headers,
                        'WWW-Authenticate: Digest realm="a", nonce="b", qop="auth"',
                        'WWW-Authenticate: Digest nonce="b", algorithm=SHA-256-sess')))]


def seeds() -> dict[str, list[bytes]]:
    return {
        "dhcp4": dhcp_replies(4),
        "dhcp6": dhcp_replies(6),
        "repair": requests(),
        "lists": [bytes.fromhex(text) for text in (
            "3408031f19f1031f11f2", "7a0009010211f904e6b4bc0c", "7a000c000221f3077479d86c4e8f1b",
            "7a00068211f2006368", "19f1ff01", "00f0ff11f2ff88f8ffffffff")],
        "at": at_dialogues(),
        "dialled": [text.encode() for text in (
            "112", "(9) 1-1,5", "+1911p2", "*31#112", "tel:%3112;phone-context=+1", "１１２", "١١٢",
            '"Help" <sips:911@example.net;user=phone>', "URN:service:sos.police.municipal")],
        "dns": dns_dialogues(),
        "sip": sip_messages(),
    }


if __name__ == "__main__":
    for target, inputs in seeds().items():
        folder = Path(sys.argv[1], target)
        folder.mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(inputs):
            (folder / f"seed-{number}").write_bytes(content)
