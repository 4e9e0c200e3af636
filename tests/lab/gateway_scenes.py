"""The two networks in which the gateway is tested. In both, Wi-Fi holds the default route."""

import signal
import socket
import struct
from pathlib import Path
from typing import Any, Mapping

from harness import (HOME, Capture, Daemon, EthernetNetwork, Host, Lab, Operator, Session, built,
                     wait_until)
from harness.emergency_network import IMS_CORE, PSAPS, EmergencyNetwork
from harness.gateway import GATEWAY, Psap, start_gateway
from harness.sip_peer import Dialog, Message, Place, SipPeer, sdp

IDENTITY = "sip:sos.subscriber@example.net"
MEID, INSTANCE = "A04B0D5602A7E3", '+sip.instance="<urn:3gpp2:meid:A04B0D56-02A7E3>"'
ANONYMOUS = '"Anonymous" <sip:anonymous@anonymous.invalid>'
# So that a test on a loaded machine does not pass for a silent P-CSCF.
PATIENT = {"response_timeout": 15, "setup_timeout": 30}
IMPATIENT = {"response_timeout": 4}


class WiFi:
    """A link that the kernel prefers for every destination."""

    def __init__(self, lab: Lab, ue: Host) -> None:
        self._ue = ue
        self.router = router = lab.host("wi-fi")
        lab.veth(ue, "wlan0", router, "wlan0")
        router.add_addresses("wlan0", "10.0.0.1/24", "fd00::1/64")
        ue.add_addresses("wlan0", "10.0.0.2/24", "fd00::2/64")
        ue.ip("route add default via 10.0.0.1", "route add default via fd00::1 metric 1")
        self._capture = Capture(router, "wlan0")

    def is_preferred_for(self, destination: str, source: str) -> bool:
        return "dev wlan0" in self._ue.ip(f"route get {destination} from {source}")

    def traffic(self) -> list[bytes]:
        """Its UDP and TCP packets so far."""
        return [packet for packet in self._capture.packets()
                if packet[9 if packet[0] >> 4 == 4 else 6] in (socket.IPPROTO_UDP,
                                                               socket.IPPROTO_TCP)]


class ShippedNetwork:
    """Kea, the PDSN's filter and Kamailio from config/, and a UE that has no access link yet.

    An action of the daemon only shows that it has been started: the test brings the link up.
    """

    def __init__(self, lab: Lab, family: int, operator: Operator = HOME,
                 settings: Mapping[str, Any] = {}) -> None:
        self.family = family
        self.network = network = EmergencyNetwork(lab, operator)
        network.start_kea(family)
        self.registrar = SipPeer(network.far_ends, operator.address(family, IMS_CORE))
        self.psap = self.start_psap("default")
        self.ue = lab.host("ue")
        self.wifi = WiFi(lab, self.ue)
        self.dialling = self.ue.folder / "dialling"
        dial = ["sh", "-c", f"touch {self.dialling}; exec sleep 600"]
        self.daemon = Daemon(self.ue, {
            "meid": MEID, "prepare_timeout": 100, "emergency_public_identity": IDENTITY,
            "actions": {"attach": ["false"], "emergency_attach": dial, "simple_ip": dial},
            **PATIENT, **settings})
        self.gateway = start_gateway(self.daemon)

    def start_psap(self, name: str) -> Psap:
        """Each has a tone of its own."""
        return Psap(self.network.far_ends, self.network.operator.address(self.family, PSAPS[name]),
                    hertz=450 + 100 * list(PSAPS).index(name))

    def attach(self, interface: str = "ppp0", emergency_only: bool = False) -> Session:
        session = self.network.attach(self.ue, interface, (), emergency_only)
        if emergency_only:
            self.network.gate("restrict", str(session.pdsn_interface))
        session.assign(self.family)
        return session

    def accept_registration(self) -> Message:
        register = self.registrar.expect("REGISTER")
        self.registrar.respond(register, "200 OK", f"Contact: {register['Contact']};expires=3600")
        return register


class ScriptedNetwork:
    """A UE with its link up. The test plays the phone, and two P-CSCFs that answer calls."""

    def __init__(self, lab: Lab, family: int = 4, *options: str | Path,
                 settings: Mapping[str, Any] = {}, tcp: bool = False,
                 fake_clock: bool = False) -> None:
        self.network = network = EthernetNetwork(lab)
        network.start_kea(family)
        self.first, self.second = (
            Psap(network.add_host(f"p-cscf{number}", number), HOME.address(family, number), tcp)
            for number in (5, 6))
        self.ue = lab.host("ue")
        self.wifi = WiFi(lab, self.ue)
        self.session = network.attach(self.ue, families=(family,))
        self.daemon = Daemon(self.ue, {"meid": MEID, **PATIENT, **settings})
        self.daemon.wait_for_link(family)
        self._jump = self.ue.folder / "jump"
        self.gateway = start_gateway(self.daemon, *options, env={
            "LD_PRELOAD": str(built("lib/libfake_clock.so")),
            "FAKE_CLOCK_FILE": str(self._jump)} if fake_clock else {})
        self.phone = SipPeer(self.ue, "127.0.0.1", 5070)
        self.phone_rtp = self.ue.udp_socket("127.0.0.1", 4000)
        self.offer = sdp("127.0.0.1", 4000)

    def dial(self, number: str = "112") -> Dialog:
        return self.phone.invite(f"sip:{number}@127.0.0.1", GATEWAY, self.offer)

    def connect(self) -> tuple[Dialog, Dialog]:
        """An answered call, as the phone and as the first P-CSCF see it."""
        call = self.dial()
        self.invite = self.first.expect("INVITE")
        far_end = self.first.answer(self.invite)
        self.answer = call.final()
        return call, far_end

    def settle(self, sender: SipPeer | None = None, gateway: Place = GATEWAY) -> None:
        """Returns when the gateway has dealt with all that the phone, or `sender`, has sent."""
        ping = (sender or self.phone).dialog("sip:gateway", gateway)
        ping.send("OPTIONS")
        ping.expect("200 OPTIONS")

    def pass_time(self, seconds: int) -> None:
        """For the gateway alone, and only with `fake_clock`."""
        self.settle()
        self._jump.write_bytes(struct.pack("3q", 0, seconds, False))
        self.gateway.send_signal(signal.SIGUSR1)
        wait_until(lambda: not self._jump.exists(), "the clock to jump")
        self.settle()
