"""A P-CSCF made of Kamailio's IMS modules, which takes a named call only after a registration."""

from pathlib import Path

from .emergency_network import IMS_CORE, P_CSCFS, PSAPS, EmergencyNetwork
from .environment import CannotRun
from .sipp import SIP_PORT, host_and_port


class ImsPCscf:
    """The network's first P-CSCF. It listens on UDP and TCP when the constructor returns."""

    def __init__(self, network: EmergencyNetwork, family: int) -> None:
        if not any(Path("/usr/lib").glob("*/kamailio/modules/ims_registrar_pcscf.so")):
            raise CannotRun("kamailio-ims-modules is not installed; ./dev setup installs it")
        self.place = (network.operator.address(family, P_CSCFS[0]), SIP_PORT)
        self._host = network.add_host("ims-p-cscf", P_CSCFS[0])
        self._next_hops = {
            name: host_and_port(network.operator.address(family, number), SIP_PORT)
            for name, number in (("REGISTRAR", IMS_CORE), ("PSAP", PSAPS["default"]))}
        self._start()

    def restart(self) -> None:
        """It forgets every registration, and its connections close."""
        self.process.stop()
        self._start()

    def refusals(self) -> int:
        """How many INVITEs it has refused since it last started."""
        return self.process.log().count("refused the INVITE")

    def _start(self) -> None:
        self.process = self._host.start([
            "kamailio", "-DD", "-f", Path(__file__).with_suffix(".cfg"), "-Y", self._host.folder,
            "-m", "16", "-l", host_and_port(*self.place),
            *(word for name, place in self._next_hops.items()
              for word in ("-A", f'{name}="sip:{place}"'))])
        self.process.wait_for_line(r"<script>: ready$")
