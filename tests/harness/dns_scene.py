"""A UE whose P-CSCF has a name, and DNS servers that know it."""

import socket
from dataclasses import dataclass
from typing import Any, Iterable

from .daemon import Daemon, find_link
from .dnsmasq import start_dnsmasq
from .host import Host
from .lab import Lab
from .network import EthernetNetwork
from .process import Process
from .varlink import Json

NAME = "pcscf.example.net"
_KINDS = {1: "A", 28: "AAAA", 33: "SRV", 35: "NAPTR"}


def host_record(name: str, number: int) -> str:
    return f"--host-record={name},192.0.2.{number},2001:db8:1::{number}"


def start_zone(host: Host, *options: str) -> Process:
    return start_dnsmasq(host, "--local=/example.net/", "--local-ttl=1", *options)


@dataclass
class Question:
    wire: bytes
    sender: Any

    @property
    def name(self) -> str:
        labels, at = [], 12
        while length := self.wire[at]:
            labels.append(self.wire[at + 1:at + 1 + length].decode().lower())
            at += 1 + length
        return ".".join(labels)

    @property
    def kind(self) -> str:
        end_of_name = self.wire.index(0, 12)
        return _KINDS[int.from_bytes(self.wire[end_of_name + 1:end_of_name + 3])]


class DnsFront:
    """Takes the questions for a real server, and passes on those that the test tells it to."""

    def __init__(self, front: socket.socket, back: socket.socket) -> None:
        self._front = front
        self._back = back

    def questions(self, count: int) -> list[Question]:
        return [Question(*self._front.recvfrom(512)) for _ in range(count)]

    def answer(self, questions: Iterable[Question]) -> None:
        for question in questions:
            self._back.send(question.wire)
            self._front.sendto(self._back.recv(4096), question.sender)


class Scene:
    """DHCP names host 53 as the DNS server, unless `announce_dns` is false.

    resolv.conf names host 54, where NAME is host 99, so that a test can tell which was asked.
    """

    def __init__(self, lab: Lab, family: int, announce_dns: bool = True,
                 p_cscf: str = NAME) -> None:
        self.family = family
        self.network = EthernetNetwork(lab)
        self.dns_host = self.network.add_host("dns", 53)
        self.dns_address = self.network.operator.address(family, 53)
        option = {"name": "domain-name-servers" if family == 4 else "dns-servers",
                  "data": self.dns_address}
        self.network.start_kea(family, parameters={"p-cscf": [p_cscf]},
                               settings={"option-data": [option] if announce_dns else []})
        self.ue = self.network.attach(lab.host("ue"), families=(family,)).ue
        self.system_dns = start_zone(self.network.add_host("system-dns", 54), host_record(NAME, 99))
        self.set_resolv_conf(f"nameserver {self.network.operator.address(family, 54)}\n")

    def set_resolv_conf(self, text: str) -> None:
        self.ue.replace_path("/etc/resolv.conf", self.ue.write("resolv.conf", text))

    def start_dns(self, *records: str) -> Process:
        return start_zone(self.dns_host, *records)

    def start_dns_behind_front(self, *records: str) -> DnsFront:
        self.start_dns("--port=5353", *records)
        back = self.dns_host.udp_socket(self.dns_address)
        back.connect((self.dns_address, 5353))
        return DnsFront(self.dns_host.udp_socket(self.dns_address, 53), back)

    def target(self, number: int, port: int = 5060, transport: str = "udp") -> Json:
        return {"address": self.network.operator.address(self.family, number), "port": port,
                "transport": transport}

    def targets(self, status: Json) -> list[Json]:
        return [target for entry in find_link(status, self.family).get("p_cscf", [])
                for target in entry["targets"]]

    def expect_targets(self, daemon: Daemon, expected: list[Json]) -> None:
        daemon.wait_for_status(lambda status: self.targets(status) == expected)
