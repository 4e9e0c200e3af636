"""A damaged reply gives the daemon no false value, and takes no true one away."""

import pytest

from harness import Daemon, EthernetNetwork, find_link
from harness.dhcp_wire import option, packed
from harness.scripted_server import ScriptedServer, carrier_of

both_families = pytest.mark.parametrize("family", [4, 6])

FALSE_P_CSCF = "7805 01cb007163"
FALSE_CARRIER = "2b0e 0000159f 0004 0006" + b"460003".hex()


class Scene:
    def __init__(self, lab, family):
        network = EthernetNetwork(lab)
        self.family, self.server = family, ScriptedServer(network, family)
        self.daemon = Daemon(network.attach(lab.host("ue"), families=(family,)).ue)

    def answer(self, change=lambda reply: reply):
        request = self.server.request()
        self.server.send(request, change(self.server.reply_to(request, "310120")))

    def link_when(self, accept):
        status = self.daemon.wait_for_status(lambda now: accept(find_link(now, self.family)))
        return find_link(status, self.family)

    def link_with_damage(self):
        return self.link_when(lambda link: "no whole option" in (link.get("reason") or ""))


def values(link):
    return carrier_of(link), [entry["host"] for entry in link["p_cscf"]]


@pytest.mark.parametrize("tail", [FALSE_P_CSCF, FALSE_CARRIER], ids=["P-CSCF", "carrier"])
def test_what_an_earlier_reply_has_left_after_end_does_not_count(lab, tail):
    scene = Scene(lab, 4)
    scene.answer(lambda reply: reply + bytes.fromhex(f"0235 {tail} ff"))
    link = scene.daemon.wait_for_link(4)
    assert (*values(link), link["reason"]) == ("310120", [scene.server.address], None)


def test_a_bare_reply_that_is_padded_with_ff_is_read(lab):
    scene = Scene(lab, 4)
    scene.answer(lambda reply: reply.replace(bytes.fromhex("2b0e 0000159f 0004 0006"),
                                             bytes.fromhex("2b10 0000159f 0004 000a"))
                 .ljust(548, b"\xff"))
    assert values(scene.daemon.wait_for_link(4)) == ("310120", [scene.server.address])


@both_families
def test_a_lost_digit_makes_no_other_carrier(lab, family):
    scene = Scene(lab, family)
    scene.answer(lambda reply: reply.replace(b"310120", b"31012"))
    assert carrier_of(scene.link_with_damage()) is None
    scene.answer()
    assert carrier_of(scene.daemon.wait_for_link(family)) == "310120"


@pytest.mark.parametrize("following", ["0604c0000235 0304c0000201",
                                       "0608c0000235c0000236 0104ffffff80"])
def test_a_length_that_takes_in_the_next_options_adds_no_address(lab, following):
    scene = Scene(lab, 4)
    scene.answer(lambda reply: reply[:-1].replace(b"\x78\5\1", b"\x78\x11\1")
                 + bytes.fromhex(f"{following} ff"))
    assert values(scene.link_with_damage()) == ("310120", [scene.server.address])


@both_families
def test_a_cut_reply_and_then_silence_leave_the_p_cscf(lab, family):
    scene = Scene(lab, family)
    scene.answer()
    scene.daemon.wait_for_link(family)
    scene.server.waiting_requests()
    scene.daemon.call("Refresh")
    scene.answer(lambda reply: reply[:-3])
    link = scene.link_with_damage()
    assert (*values(link), link["state"]) == ("310120", [scene.server.address], "ready")
    assert "the old one stays" in link["reason"]


def test_a_reply_that_is_cut_in_its_dns_servers_is_used_and_asked_for_again(lab):
    scene = Scene(lab, 6)
    scene.answer(lambda reply: reply + option(6, 23, packed("2001:db8:1::53"))[:-5])
    link = scene.link_with_damage()
    assert (*values(link), link["state"]) == ("310120", [scene.server.address], "partial")
    scene.answer()
    assert scene.daemon.wait_for_link(6)["reason"] is None


@both_families
def test_stray_octets_at_the_end_cost_no_option(lab, family):
    scene = Scene(lab, family)
    scene.answer(lambda reply: reply[:-1] + b"\6" if family == 4 else reply + b"\0")
    link = scene.link_with_damage()
    assert (*values(link), link["state"]) == ("310120", [scene.server.address], "ready")


@both_families
def test_nothing_is_read_after_a_wrong_length(lab, family):
    """What follows an option that claims 200 octets may well be that option's own data."""
    scene, header = Scene(lab, family), 2 if family == 4 else 4
    request = scene.server.request()
    reply = scene.server.reply_to(request, "460003")
    offset = reply.index(bytes.fromhex("0000159f0004")) - header
    scene.server.send(request,
                      reply[:offset] + option(family, 15, bytes(200))[:header] + reply[offset:])
    link = scene.link_with_damage()
    assert values(link) == (None, [])
    assert link["reason"].endswith(f"no whole option at offset {offset}")
