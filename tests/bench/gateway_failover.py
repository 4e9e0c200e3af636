"""What a dead P-CSCF costs a call, and whether a slow one is mistaken for dead."""

import contextlib
import shutil
import statistics
import time
from dataclasses import dataclass
from typing import Any, Callable, Iterator, Mapping

from harness import HOME, Daemon, EthernetNetwork, Host, Lab
from harness.emergency_network import P_CSCFS
from harness.gateway import GATEWAY, start_gateway
from harness.sip_peer import Dialog, Message, SipPeer, sdp
from harness.waiting import PATIENCE

from .report import Spread, print_table
from .ue_footprint import verdict

DEAD_ROUNDS, SLOW_ROUNDS = 3, 2
LIMIT, LATENESS = 1.2, 1.5  # seconds

REGISTERED = {"emergency_public_identity": "sip:sos.subscriber@example.net"}
CALLERS: dict[str, Mapping[str, Any]] = {
    "anonymous": {},
    "registered": REGISTERED,
    "registered, with a location": {
        **REGISTERED, "location": {"latitude": 48.2082, "longitude": 16.3738, "radius": 25}}}


@dataclass
class Response:
    due: float
    request: Message
    status: str


def transaction(request: Message) -> tuple[str, str]:
    """The same for a request, its repeats and its CANCEL."""
    return request["Call-ID"], request["CSeq"].split()[0]


class PCscf:
    """With a registrar and a PSAP behind it that accept at once. It acts only in serve()."""

    def __init__(self, host: Host, address: str) -> None:
        self.peer = SipPeer(host, address, tcp=True)
        self.reset(0)

    def reset(self, lateness: float) -> None:
        """Forgets all requests. From now on, each response takes `lateness` seconds."""
        while self.peer.poll(0):
            pass
        self.peer.received.clear()
        self.invites: dict[str, Message] = {}  # by Call-ID
        self._lateness = lateness
        self._pending: list[Response] = []
        self._outcomes: dict[tuple[str, str], str] = {}

    @contextlib.contextmanager
    def dead(self) -> Iterator[None]:
        """Not even its kernel answers, with a reset or by ICMP."""
        self.peer.host.run(["nft", "add table ip dead { chain input { type filter hook input "
                                   "priority 0; policy drop; }; }"])
        yield
        self.peer.host.run(["nft", "delete table ip dead"])

    def serve(self) -> None:
        self.peer.poll(0)
        while self.peer.received:
            self._take(self.peer.received.pop(0))
        while self._pending and self._pending[0].due <= time.monotonic():
            self._send(self._pending.pop(0))

    def _take(self, request: Message) -> None:
        if request.kind == "INVITE":
            self.invites.setdefault(request["Call-ID"], request)
            if transaction(request) not in self._outcomes:
                self._outcomes[transaction(request)] = "200 OK"
                self._queue(request, "100 Trying", "180 Ringing")
            self._queue(request, self._outcomes[transaction(request)])
        elif request.kind == "CANCEL":
            self._cancel(request)
        elif request.kind != "ACK":
            self._queue(request, "200 OK")

    def _cancel(self, cancel: Message) -> None:
        """It ends an INVITE whose answer has not left yet."""
        key = transaction(cancel)
        self._queue(cancel, "200 OK" if key in self._outcomes else "481 No Such Transaction")
        unsent = [response for response in self._pending
                  if response.request.kind == "INVITE" and transaction(response.request) == key]
        if self._outcomes.get(key) == "200 OK" and any(one.status < "2" for one in unsent):
            self._outcomes[key] = "487 Request Terminated"
            self._pending = [one for one in self._pending if one not in unsent or one.status < "2"]
            self._queue(unsent[0].request, self._outcomes[key])

    def _queue(self, request: Message, *statuses: str) -> None:
        due = time.monotonic() + self._lateness
        self._pending += [Response(due, request, status) for status in statuses]

    def _send(self, response: Response) -> None:
        request, status = response.request, response.status
        binding = [f"Contact: {request['Contact']};expires=3600"] * (request.kind == "REGISTER")
        answers = (request.kind, status) == ("INVITE", "200 OK")
        with contextlib.suppress(ConnectionError):  # The gateway may have given up on it.
            self.peer.respond(request, status, *binding,
                              body=sdp(self.peer.address, 6000) if answers else "")


class Scene:
    """A UE whose link has two P-CSCFs."""

    def __init__(self, lab: Lab) -> None:
        network = EthernetNetwork(lab)
        network.start_kea(4)
        self.p_cscfs = [PCscf(network.add_host(f"p-cscf{number}", number), HOME.address(4, number))
                        for number in P_CSCFS]
        self._ue = network.attach(lab.host("ue"), families=(4,)).ue
        self._phone = SipPeer(self._ue, "127.0.0.1", 5070)

    def call(self, caller: str, lateness: float = 0) -> float:
        """The seconds until the answer. A new daemon and gateway know nothing of earlier calls."""
        daemon = Daemon(self._ue, CALLERS[caller])
        daemon.wait_for_link(4)
        gateway = start_gateway(daemon)
        for p_cscf in self.p_cscfs:
            p_cscf.reset(lateness)

        start = time.perf_counter()
        call = self._phone.invite("sip:112@127.0.0.1", GATEWAY, sdp("127.0.0.1", 4000))
        self._serve_until(lambda: self._has_final(call))
        seconds = time.perf_counter() - start
        if (final := call.final()).kind != "200 INVITE":
            raise RuntimeError(f"the call ({caller}) got {final.first_line}")
        # Long enough for the gateway to hear from a P-CSCF that it had asked meanwhile.
        self._serve_until(lambda: time.perf_counter() >= start + seconds + lateness)
        self._check_invites(caller)

        gateway.kill()
        daemon.process.kill()
        shutil.rmtree(daemon.state_folder)
        return seconds

    def invites(self) -> dict[str, Message]:
        """Of the last call, by Call-ID."""
        return {key: invite for one in self.p_cscfs for key, invite in one.invites.items()}

    def _check_invites(self, caller: str) -> None:
        """A call that got through by dropping its identity or its location would not count."""
        wanted = ("emergency_public_identity" in CALLERS[caller], "location" in CALLERS[caller])
        if not any(("anonymous" not in invite["From"], bool(invite["Geolocation"])) == wanted
                   for invite in self.invites().values()):
            raise RuntimeError(f"no INVITE of the call was {caller}")

    def _has_final(self, call: Dialog) -> bool:
        return any(message["Call-ID"] == call.call_id and not message.kind.startswith("1")
                   for message in self._phone.received)

    def _serve_until(self, done: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not done():
            if time.monotonic() > deadline:
                raise TimeoutError("the phone got no final response")
            for p_cscf in self.p_cscfs:
                p_cscf.serve()
            self._phone.poll(0.001)


def cost_of_a_dead_p_cscf(scene: Scene, caller: str) -> list[object]:
    alive, dead = [], []
    for _ in range(DEAD_ROUNDS):
        alive.append(scene.call(caller))
        with scene.p_cscfs[0].dead():
            dead.append(scene.call(caller))
    more = Spread.of([one - other for one, other in zip(dead, alive, strict=True)])
    return [caller, f"{statistics.median(dead):.3f}", f"{statistics.median(alive):.3f}", more,
            f"{LIMIT}, {more.against(LIMIT)}"]


def double_calls(scene: Scene, caller: str) -> list[object]:
    times, doubled = [], 0
    for _ in range(SLOW_ROUNDS):
        times.append(scene.call(caller, LATENESS))
        doubled += len(scene.invites()) > 1
    return [caller, f"{statistics.median(times):.3f}", doubled, verdict(doubled, 0)]


def failover() -> None:
    with Lab() as lab:
        scene = Scene(lab)
        print_table(f"Seconds from the INVITE to the answer, {DEAD_ROUNDS} rounds",
                    ["call", "first P-CSCF dead", "both alive", "more", "limit"],
                    [cost_of_a_dead_p_cscf(scene, caller) for caller in CALLERS])
        print_table(f"Every response {LATENESS} s late, {SLOW_ROUNDS} calls of each kind",
                    ["call", "seconds to the answer", "rang more than one PSAP", "limit"],
                    [double_calls(scene, caller) for caller in ("anonymous", "registered")])
