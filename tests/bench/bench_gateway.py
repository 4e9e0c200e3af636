"""The gateway beside the same call made directly. docs/performance.md explains the method.

Arguments name the parts to run; with none, all do.
"""

import socket
import statistics
import struct
import sys
import time
from dataclasses import dataclass

from harness import HOME, Daemon, EthernetNetwork, Lab, enter_sandbox
from harness.emergency_network import IMS_CORE, PSAPS, EmergencyNetwork
from harness.gateway import GATEWAY, start_gateway
from harness.sip_peer import Dialog, Place, SipPeer, sdp
from harness.tone import FRAME, rtp_packet

from .gateway_failover import failover
from .report import Spread, memory_kib, print_machine, print_table
from .ue_footprint import WATCHDOG, count_watchdog_messages, verdict, wake_ups

SETUP_ROUNDS = 300
CALLS, MEDIA_ROUNDS, PACKETS_PER_ROUND = 20, 10, 75
WARM_UP, LONG_RUN = 1_000, 10_000
SLACK = 256  # KiB; the least leak in each call would come to 312
LINGERING, RESTING = 34, 20  # seconds; a SIP transaction stays for 32
COLUMNS = ["gateway", "direct", "more", "limit"]

_SO_TIMESTAMPNS = 35
_TIMESPEC = struct.Struct("ll")
_STAMP = struct.Struct("q")


@dataclass
class Way:
    """How a caller reaches the PSAP."""

    caller: SipPeer
    uri: str
    hop: Place
    psap: SipPeer

    def connect(self, port: int = 4000) -> "Call":
        """Both ends have their media at `port`."""
        self.caller.received.clear()
        self.psap.received.clear()
        dialog = self.caller.dialog(self.uri, self.hop)
        text = dialog.text("INVITE", body=sdp(self.caller.address, port))
        start = time.perf_counter()
        self.caller.send(text, self.hop)
        invite = self.psap.expect("INVITE")
        self.psap.respond(invite, "180 Ringing")
        dialog.expect("180 INVITE")
        setup = time.perf_counter() - start
        far_end = self.psap.accept(invite, sdp(self.psap.address, port))
        dialog.expect("100 INVITE")
        answer = dialog.final()
        far_end.expect("ACK")
        return Call(dialog, far_end, answer.media, invite.media, setup * 1000)


@dataclass
class Call:
    caller: Dialog
    psap: Dialog
    to_psap: Place
    to_caller: Place
    setup_ms: float

    def hang_up(self) -> None:
        self.caller.send("BYE")
        self.psap.peer.respond(self.psap.expect("BYE"), "200 OK")
        self.caller.expect("200 BYE")


def both_ways(lab: Lab) -> tuple[Way, Way]:
    """Through the gateway, which has registered, and directly; each then through Kamailio."""
    network = EmergencyNetwork(lab, tun=False)
    network.start_kea(4)
    network.start_p_cscf()
    session = network.attach(lab.host("ue"), families=(4,))
    daemon = Daemon(session.ue, {"emergency_public_identity": "sip:sos.subscriber@example.net"})
    daemon.wait_for_link(4)
    start_gateway(daemon)
    psap = SipPeer(network.far_ends, HOME.address(4, PSAPS["default"]))
    registrar = SipPeer(network.far_ends, HOME.address(4, IMS_CORE))
    through = Way(SipPeer(session.ue, "127.0.0.1", 5070), "sip:112@127.0.0.1", GATEWAY, psap)
    first = through.caller.invite(through.uri, GATEWAY, sdp("127.0.0.1", 4000))
    registrar.respond(registrar.expect("REGISTER"), "200 OK")
    far_end = psap.accept(psap.expect("INVITE"), sdp(psap.address, 4000))
    far_end.hang_up()
    through.caller.respond(first.expect("BYE"), "200 OK")
    return through, Way(SipPeer(session.ue, session.address[4], 5070), "urn:service:sos",
                        (HOME.address(4, 5), 5060), psap)


def comparison(name: str, ours: list[float], direct: list[float], limit: float) -> list[object]:
    more = Spread.of([one - other for one, other in zip(ours, direct, strict=True)])
    return [name, f"{statistics.median(ours):.3f}", f"{statistics.median(direct):.3f}", more,
            f"{limit}, {more.against(limit)}"]


def setup() -> None:
    with Lab() as lab:
        ways = both_ways(lab)
        times: tuple[list[float], list[float]] = ([], [])
        for _ in range(SETUP_ROUNDS):
            for way, samples in zip(ways, times):
                call = way.connect()
                call.hang_up()
                samples.append(call.setup_ms)
                time.sleep(0.02)  # Kamailio keeps each transaction for 5 s, in little memory.
        print_table(f"Call setup, {SETUP_ROUNDS} rounds", ["ms", *COLUMNS],
                    [comparison("INVITE to the PSAP's 180", *times, 5)])


def delays_of_a_round(streams: list[tuple[socket.socket, Place]]) -> list[float]:
    """Each stream sends every 20 ms, evenly staggered. The kernel notes when a packet arrives."""
    due = time.perf_counter()
    for sequence in range(PACKETS_PER_ROUND):
        for sender, destination in streams:
            due += 0.02 / len(streams)
            time.sleep(max(due - time.perf_counter(), 0))
            sender.sendto(rtp_packet(sequence, _STAMP.pack(time.time_ns()).ljust(FRAME)),
                          destination)
    time.sleep(0.1)
    delays = []
    for receiver, _ in streams:
        try:
            while True:
                packet, control, _, _ = receiver.recvmsg(2048, socket.CMSG_SPACE(_TIMESPEC.size))
                seconds, nanoseconds = _TIMESPEC.unpack(control[0][2])
                sent = _STAMP.unpack_from(packet, 12)[0]
                delays.append((seconds * 10**9 + nanoseconds - sent) / 1e6)
        except BlockingIOError:
            pass
    return delays


def media() -> None:
    with Lab() as lab:
        streams: tuple[list[tuple[socket.socket, Place]], ...] = ([], [])
        ports = iter(range(4002, 5000, 2))
        for way, its_streams in zip(both_ways(lab), streams):
            for _, port in zip(range(CALLS), ports):
                call = way.connect(port)
                for peer, destination in ((way.caller, call.to_psap), (way.psap, call.to_caller)):
                    end = peer.host.udp_socket(peer.address, port)
                    end.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMPNS, 1)
                    end.setblocking(False)
                    its_streams.append((end, destination))
        ours, direct = zip(*([delays_of_a_round(its_streams) for its_streams in streams]
                             for _ in range(MEDIA_ROUNDS)))

        def percentile(rounds: tuple[list[float], ...], rank: int) -> list[float]:
            return [statistics.quantiles(delays, n=100)[rank - 1] for delays in rounds]

        sent = 2 * CALLS * PACKETS_PER_ROUND * MEDIA_ROUNDS
        lost, lost_directly = (sent - sum(map(len, rounds)) for rounds in (ours, direct))
        print_table(f"RTP of {CALLS} calls, {MEDIA_ROUNDS} rounds", ["figure", *COLUMNS], [
            *(comparison(f"one way at p{rank}, ms", percentile(ours, rank),
                         percentile(direct, rank), 1) for rank in (50, 99)),
            [f"lost of {sent:,}", lost, lost_directly, "", verdict(lost, 0)]])


def long_use() -> None:
    with Lab() as lab:
        network = EthernetNetwork(lab)
        network.start_kea(4)
        psap = SipPeer(network.add_host("p-cscf", 5), HOME.address(4, 5))
        ue = network.attach(lab.host("ue"), families=(4,)).ue
        daemon = Daemon(ue)
        daemon.wait_for_link(4)
        systemd = ue.open_socket(socket.AF_UNIX)
        systemd.bind(str(ue.folder / "notify"))
        pid = start_gateway(daemon, env={"NOTIFY_SOCKET": systemd.getsockname(),
                                         "WATCHDOG_USEC": f"{WATCHDOG}000000"}).pid
        way = Way(SipPeer(ue, "127.0.0.1", 5070), "sip:112@127.0.0.1", GATEWAY, psap)
        microphone = ue.udp_socket("127.0.0.1", 4000)
        headset = psap.host.udp_socket(psap.address, 4000)

        def memory_after(calls: int) -> int:
            for _ in range(calls):
                call = way.connect()
                microphone.sendto(rtp_packet(0), call.to_psap)
                headset.recv(2048)
                call.hang_up()
                count_watchdog_messages(systemd)  # or its queue fills
            return memory_kib(pid, "Anonymous")

        fresh, warm, used = (memory_after(calls) for calls in (0, WARM_UP, LONG_RUN))
        time.sleep(LINGERING)
        count_watchdog_messages(systemd)
        before = wake_ups([pid])
        time.sleep(RESTING)
        woken, fed = wake_ups([pid]) - before, count_watchdog_messages(systemd)
        print_table("Long use, then rest", ["figure", "gateway", "limit"], [
            ["anonymous KiB at the start", fresh, ""],
            [f"after {WARM_UP:,} calls", warm, ""],
            [f"growth in {LONG_RUN:,} more", used - warm, verdict(used - warm, SLACK)],
            [f"watchdog messages in {RESTING} s", fed, ""],
            ["other wake-ups", woken - fed, verdict(woken - fed, 0)]])


PARTS = {part.__name__: part for part in (setup, media, failover, long_use)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(f"the parts are: {' '.join(PARTS)}")
    enter_sandbox()
    print_machine()
    print("Medians, with 95 % confidence intervals")
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
