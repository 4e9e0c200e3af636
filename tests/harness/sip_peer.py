"""A SIP user agent that a test plays by hand: a PSAP, a registrar, a P-CSCF or a phone."""

import re
import select
import socket
import time
import uuid
from dataclasses import dataclass, field

from .host import Host
from .sipp import SIP_PORT, host_and_port
from .waiting import PATIENCE

Place = tuple[str, int]

KEEP_ALIVE = b"\r\n\r\n"


def token() -> str:
    return uuid.uuid4().hex[:12]


def family_of(address: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in address else socket.AF_INET


def sdp(address: str, port: int, *lines: str) -> str:
    """PCMU and telephone events."""
    place = f"IN IP{6 if ':' in address else 4} {address}"
    return "\r\n".join(["v=0", f"o=- 1 1 {place}", "s=-", f"c={place}", "t=0 0",
                        f"m=audio {port} RTP/AVP 0 101", "a=rtpmap:0 PCMU/8000",
                        "a=rtpmap:101 telephone-event/8000", *lines, ""])


def compose(first_line: str, *headers: str, body: str = "",
            content_type: str = "application/sdp") -> str:
    return "\r\n".join([first_line, *headers, *([f"Content-Type: {content_type}"] if body else []),
                        f"Content-Length: {len(body.encode())}", "", body])


@dataclass
class Message:
    text: str
    source: Place
    connection: socket.socket | None = field(default=None, repr=False)

    @property
    def first_line(self) -> str:
        return self.text.partition("\r\n")[0]

    @property
    def kind(self) -> str:
        """"BYE" for a request, "200 BYE" for a response."""
        first, second, *_ = self.first_line.split()
        return f"{second} {self['CSeq'].partition(' ')[2]}".strip() if first == "SIP/2.0" else first

    @property
    def uri(self) -> str:
        return self.first_line.split()[1]

    @property
    def body(self) -> str:
        return self.text.partition("\r\n\r\n")[2]

    def values(self, name: str) -> list[str]:
        return re.findall(rf"(?im)^{re.escape(name)}: *(.*)\r$",
                          self.text.partition("\r\n\r\n")[0] + "\r\n")

    def __getitem__(self, name: str) -> str:
        """The first header of this name, or ""."""
        return next(iter(self.values(name)), "")

    @property
    def contact(self) -> str:
        return self["Contact"].partition("<")[2].partition(">")[0]

    @property
    def media(self) -> Place:
        """Where its SDP wants audio."""
        return (re.findall(r"c=IN IP. (\S+)", self.body)[0],
                int(re.findall(r"m=audio (\d+)", self.body)[0]))


class SipPeer:
    """Listens on UDP, and with `tcp` on TCP too. With `tcp` its own requests go that way.

    It repeats nothing, and hides the repeats of others; `received` has them all. Keep-alives are
    only counted, in `keep_alives`.
    """

    def __init__(self, host: Host, address: str, port: int = SIP_PORT, tcp: bool = False) -> None:
        self.host = host
        self.address = address
        self.udp = host.udp_socket(address, port)
        self.place: Place = self.udp.getsockname()[:2]
        self.transport = "TCP" if tcp else "UDP"
        self.uri = f"sip:peer@{host_and_port(*self.place)}" + (";transport=tcp" if tcp else "")
        self.received: list[Message] = []
        self.keep_alives = 0
        self._unread: list[Message] = []
        self._streams: dict[socket.socket, tuple[Place, bytes]] = {}
        self._listener = host.open_socket(family_of(address), socket.SOCK_STREAM) if tcp else None
        if self._listener:
            self._listener.bind(self.place)
            self._listener.listen()

    def expect(self, kind: str, call_id: str = "") -> Message:
        """The oldest unread message whose kind matches this pattern. Others stay unread."""
        deadline = time.monotonic() + PATIENCE
        while True:
            for message in self._unread:
                if re.fullmatch(kind, message.kind) and call_id in ("", message["Call-ID"]):
                    self._unread.remove(message)
                    return message
            if not self.poll(deadline - time.monotonic()):
                raise TimeoutError(f"{self.uri} waited for {kind}, and has not read "
                                   f"{[message.first_line for message in self._unread]}")

    def kinds(self) -> list[str]:
        """Of all that has arrived so far, without repeats."""
        while self.poll(0):
            pass
        return [message.kind for message in {m.text: m for m in self.received}.values()]

    def poll(self, timeout: float) -> bool:
        """Reads what is waiting. False if nothing came in time."""
        sockets = [self.udp, *self._streams, *([self._listener] if self._listener else [])]
        ready = select.select(sockets, [], [], max(timeout, 0))[0]
        for one in ready:
            if one is self.udp:
                data, source = one.recvfrom(65536)
                if data := self._without_keep_alives(data):
                    self._take(Message(data.decode(errors="replace"), source[:2]))
            elif one is self._listener:
                accepted, source = one.accept()
                self._streams[self.host.cleanup.enter_context(accepted)] = (source[:2], b"")
            else:
                self._read_stream(one)
        return bool(ready)

    def send(self, text: str, to: Place) -> None:
        if not self._listener:
            self.udp.sendto(text.encode(), to)
            return
        stream = next((one for one, (place, _) in self._streams.items() if place == to), None)
        if stream is None:
            stream = self.host.open_socket(family_of(self.address), socket.SOCK_STREAM)
            stream.bind((self.address, 0))
            stream.connect(to)
            self._streams[stream] = (to, b"")
        stream.sendall(text.encode())

    def close_connections(self) -> None:
        while self._streams:
            self._streams.popitem()[0].close()

    def respond(self, request: Message, status: str, *headers: str, body: str = "",
                content_type: str = "application/sdp", tag: str = "peer") -> None:
        """`status` is such as "180 Ringing"."""
        copied = [f"{name}: {value}" for name in ("Via", "Record-Route", "From", "Call-ID", "CSeq")
                  for value in request.values(name)]
        to = request["To"] + ("" if ";tag=" in request["To"] else f";tag={tag}")
        if status < "3" and request.kind in ("INVITE", "UPDATE"):
            copied.append(f"Contact: <{self.uri}>")
        text = compose(f"SIP/2.0 {status}", *copied, f"To: {to}", *headers, body=body,
                       content_type=content_type).encode()
        if request.connection:
            request.connection.sendall(text)
        else:
            self.udp.sendto(text, request.source)

    def dialog(self, uri: str, hop: Place, sender: str = "<sip:peer@example.net>") -> "Dialog":
        """For a first request to `uri`, which is yet to be sent."""
        return Dialog(self, hop, token(), f"{sender};tag={token()}", f"<{uri}>", uri)

    def invite(self, uri: str, hop: Place, body: str, *headers: str) -> "Dialog":
        dialog = self.dialog(uri, hop)
        dialog.send("INVITE", *headers, body=body)
        return dialog

    def accept(self, invite: Message, body: str, tag: str = "peer") -> "Dialog":
        self.respond(invite, "200 OK", body=body, tag=tag)
        return Dialog(self, invite.source, invite["Call-ID"], f"{invite['To']};tag={tag}",
                      invite["From"], invite.contact, invite.values("Record-Route"))

    def _take(self, message: Message) -> None:
        if all(message.text != earlier.text for earlier in self.received):
            self._unread.append(message)
        self.received.append(message)

    def _without_keep_alives(self, data: bytes) -> bytes:
        while data.startswith(KEEP_ALIVE):
            self.keep_alives += 1
            data = data.removeprefix(KEEP_ALIVE)
        return data

    def _read_stream(self, stream: socket.socket) -> None:
        source, data = self._streams.pop(stream)
        try:
            block = stream.recv(65536)
        except ConnectionResetError:
            return
        data = self._without_keep_alives(data + block)
        while found := re.match(rb"(?is).*?\r\nContent-Length: *(\d+).*?\r\n\r\n", data):
            size = found.end() + int(found[1])
            if len(data) < size:
                break
            self._take(Message(data[:size].decode(errors="replace"), source, stream))
            data = self._without_keep_alives(data[size:])
        if block:
            self._streams[stream] = (source, data)


@dataclass
class Dialog:
    peer: SipPeer
    hop: Place
    call_id: str
    local: str
    remote: str
    target: str
    routes: list[str] = field(default_factory=list)
    sequence: int = 0
    branch: str = ""

    def text(self, method: str, *headers: str, body: str = "",
             content_type: str = "application/sdp", same_branch: bool = False) -> str:
        """The next request. ACK and CANCEL belong to the one before."""
        if method not in ("ACK", "CANCEL"):
            self.sequence += 1
        if method != "CANCEL" and not same_branch:
            self.branch = f"z9hG4bK{token()}"
        return compose(
            f"{method} {self.target} SIP/2.0",
            f"Via: SIP/2.0/{self.peer.transport} {host_and_port(*self.peer.place)}"
            f";branch={self.branch}", "Max-Forwards: 70", f"From: {self.local}",
            f"To: {self.remote}", f"Call-ID: {self.call_id}", f"CSeq: {self.sequence} {method}",
            *(f"Route: {route}" for route in self.routes), f"Contact: <{self.peer.uri}>", *headers,
            body=body, content_type=content_type)

    def send(self, method: str, *headers: str, body: str = "",
             content_type: str = "application/sdp") -> None:
        self.peer.send(self.text(method, *headers, body=body, content_type=content_type), self.hop)

    def expect(self, kind: str) -> Message:
        return self.peer.expect(kind, self.call_id)

    def final(self, ack_body: str = "") -> Message:
        """Waits for the final response to the INVITE, and sends its ACK."""
        response = self.expect(r"[2-6]\d\d INVITE")
        accepted = response.kind.startswith("2")
        if accepted and ";tag=" not in self.remote:
            self.routes = response.values("Record-Route")[::-1]
        self.remote = response["To"]
        self.target = response.contact if accepted else self.target
        self.peer.send(self.text("ACK", body=ack_body, same_branch=not accepted), self.hop)
        return response

    def hang_up(self) -> None:
        self.send("BYE")
        self.expect("200 BYE")
