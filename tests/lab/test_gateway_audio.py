"""Phones whose audio is not where they say, and the log of a call that lacks some."""

import pytest

from gateway_scenes import ScriptedNetwork
from harness import wait_until
from harness.gateway import GATEWAY
from harness.sip_peer import SipPeer, sdp
from harness.tone import rtp_packet


def connect(scene, phone, gateway, offer):
    """Returns the call at both ends, and where the phone is to send its audio."""
    call = phone.invite("sip:112@gateway", gateway, offer)
    scene.invite = scene.first.expect("INVITE")
    far_end = scene.first.answer(scene.invite)
    return call, far_end, call.final().media


def is_heard(scene, microphone, relay, number=1):
    microphone.sendto(rtp_packet(number), relay)
    return wait_until(lambda: rtp_packet(number) in scene.first.audio.rtp, "the phone's audio")


@pytest.mark.parametrize("sip, named, sends_from, listens_at", [
    ("10.0.0.2", "10.0.0.2", ("127.0.0.1", 4002), ("127.0.0.1", 4002)),
    ("10.0.0.2", "10.0.0.2", ("127.0.0.1", 4010), ("10.0.0.2", 4002)),
    ("127.0.0.1", "127.0.0.1", ("10.0.0.2", 4002), ("10.0.0.2", 4002)),
    ("127.0.0.1", "127.0.0.1", ("127.0.0.1", 4010), ("127.0.0.1", 4002)),
    ("127.0.0.1", "127.0.0.1", ("127.0.0.1", 4010), ("127.0.0.1", 4010))])
def test_a_phone_on_the_device_is_heard_and_hears(lab, sip, named, sends_from, listens_at):
    scene = ScriptedNetwork(lab)
    sockets = {place: scene.ue.udp_socket(*place) for place in {sends_from, listens_at}}
    _, _, relay = connect(scene, SipPeer(scene.ue, sip, 5074), GATEWAY, sdp(named, 4002))
    scene.first.audio.destination = None
    assert is_heard(scene, sockets[sends_from], relay)
    scene.first.udp.sendto(rtp_packet(2, b"after"), scene.invite.media)
    while sockets[listens_at].recv(2048) != rtp_packet(2, b"after"):
        pass


def test_a_phone_behind_a_real_nat_that_changes_each_port(lab):
    scene = ScriptedNetwork(lab, 4, "--listen", "127.0.0.1:5060", "--listen", "10.0.0.2:5060")
    router, home = scene.wifi.router, lab.host("home")
    lab.veth(home, "lan0", router, "lan0")
    home.add_addresses("lan0", "192.168.7.2/24")
    router.add_addresses("lan0", "192.168.7.1/24")
    home.ip("route add default via 192.168.7.1")
    router.run(["sysctl", "-w", "net.ipv4.ip_forward=1"])
    router.run(["nft", "add table ip nat; add chain ip nat out { type nat hook postrouting priority"
                " 100; }; add rule ip nat out oifname wlan0 ip protocol udp masquerade to"
                " :20000-29999; add chain ip nat in { type filter hook forward priority 0; }; add"
                " rule ip nat in iifname wlan0 ct state new drop"])

    # It does not even ask for rport.
    speaker = home.udp_socket("192.168.7.2", 4000)
    call, far_end, relay = connect(scene, SipPeer(home, "192.168.7.2"), ("10.0.0.2", 5060),
                                   sdp("192.168.7.2", 4000))
    assert is_heard(scene, speaker, relay)
    assert speaker.recvfrom(2048)[1] == relay
    far_end.send("BYE")
    assert call.expect("BYE")


def test_silence_is_logged_with_its_direction_and_what_was_dropped(lab):
    scene = ScriptedNetwork(lab, 4, "--listen", "0.0.0.0:5060", fake_clock=True)
    phone = SipPeer(scene.wifi.router, "10.0.0.1")
    _, _, relay = connect(scene, phone, ("10.0.0.2", 5060), sdp("10.0.0.1", 4000))
    scene.first.audio.destination = None
    microphone = phone.host.udp_socket("10.0.0.1", 4000)
    scene.phone_rtp.sendto(rtp_packet(1), relay)
    for _ in range(2):
        microphone.sendto(b"\0\1stun", relay)
    queue = ["ss", "-Huan", "sport", str(relay[1])]
    wait_until(lambda: scene.ue.run(queue).stdout.split()[1] == "0", "the packets to be read")
    scene.pass_time(5)
    wait_until(lambda: "network to the phone for 5 s: none has arrived" in scene.gateway.log(),
               "the network's silence to be logged")
    assert ("warning: no audio from the phone to the network for 5 s: dropped 2 packets from "
            "10.0.0.1:4000 (not RTP), and 1 packet from 127.0.0.1:4000 (that is not the sender's "
            "address)\n") in scene.gateway.log()

    numbers = iter(range(2, 60000))
    wait_until(lambda: is_heard(scene, microphone, relay, next(numbers))
               and "there is audio from the phone to the network now" in scene.gateway.log(),
               "the end of the silence to be logged")
    assert scene.gateway.log().count("no audio from the network") == 1


def test_audio_that_cannot_leave_is_logged(lab):
    """A proxy on the device lets a phone on another host call a gateway on loopback."""
    scene = ScriptedNetwork(lab)
    connect(scene, scene.phone, GATEWAY, sdp("10.0.0.1", 4000))
    scene.gateway.wait_for_line(r"network to the phone for 5 s: dropped \d+ packets from \S+ "
                                r"\(not sent to 10.0.0.1:4000: cannot send: ")


def test_a_hold_by_the_null_address_is_passed_on_but_a_first_offer_is_no_hold(lab):
    scene = ScriptedNetwork(lab)
    call, far_end, _ = connect(scene, scene.phone, GATEWAY, sdp("0.0.0.0", 4000))
    assert "a=sendrecv" in scene.invite.body and scene.phone_rtp.recv(2048)
    for address, direction in (("127.0.0.1", "sendrecv"), ("0.0.0.0", "sendonly"),
                               ("0.0.0.0", "sendonly"), ("127.0.0.1", "sendrecv")):
        call.send("INVITE", body=sdp(address, 4000))
        change = far_end.expect("INVITE")
        assert f"a={direction}" in change.body
        scene.first.respond(change, "200 OK", body=scene.first.sdp())
        call.final()


@pytest.mark.parametrize("tcp", [False, True])
@pytest.mark.parametrize("everywhere, sender, second", [
    ("0.0.0.0", "10.0.0.1", "10.0.0.3"), ("[::]", "fd00::1", "fd00::3")])
def test_on_all_addresses_it_answers_from_the_one_that_was_called(lab, everywhere, sender, second,
                                                                  tcp):
    scene = ScriptedNetwork(lab, 4, "--listen", f"{everywhere}:5060")
    scene.ue.add_addresses("wlan0", second + ("/64" if ":" in second else "/24"))
    phone = SipPeer(scene.wifi.router, sender, tcp=tcp)
    for address in (second, second[:-1] + "2"):
        call, far_end, relay = connect(scene, phone, (address, 5060), sdp(sender, 4000))
        far_end.send("BYE")
        assert (relay[0], call.expect("BYE").source) == (address, (address, 5060))
        assert call.expect("100 INVITE").source == (address, 5060)


def test_a_keep_alive_with_a_nul_loses_no_call(lab):
    scene = ScriptedNetwork(lab)
    for tcp, port in ((True, 5072), (False, 5074)):
        phone = SipPeer(scene.ue, "127.0.0.1", port, tcp)
        phone.send("\r\n\0", GATEWAY)
        assert connect(scene, phone, GATEWAY, scene.offer)
    assert "bad SIP message" not in scene.gateway.log()


def test_a_phone_that_names_another_address_and_sends_from_a_second_socket_is_answered(lab):
    scene = ScriptedNetwork(lab)
    phone = SipPeer(scene.ue, "0.0.0.0", 5074)
    phone.place = ("10.0.0.2", 5074)
    ping = phone.dialog("sip:gateway", GATEWAY)
    scene.ue.udp_socket("127.0.0.1").sendto(ping.text("OPTIONS").encode(), GATEWAY)
    assert ping.expect("200 OPTIONS")


def test_faults_in_what_is_never_passed_on_cost_nothing(lab):
    scene = ScriptedNetwork(lab)
    offer, empty = scene.offer, "--b\r\nContent-Type: application/sdp\r\n\r\n"
    for body, kind, length in [
            (offer.replace("c=IN IP4 127.0.0.1\r\n", ""), "application/sdp", None),
            (offer.replace("s=-", "s=a\0b"), "application/sdp", None),
            (offer, "application/sdp", len(offer) - 7), (offer, "application/sdp", 0),
            (f"{empty}x\r\n{empty}{offer}--b--", "multipart/mixed;boundary=b", None)]:
        call = scene.phone.dialog("sip:112@127.0.0.1", GATEWAY, "Hall, Küche <sip:a@b>")
        text = call.text("INVITE", body=body, content_type=kind)
        if length is not None:
            text = text.replace(f"Length: {len(body)}", f"Length: {length}")
        scene.phone.send(text, GATEWAY)
        invite = scene.first.expect("INVITE")
        assert "a=rtpmap:101 telephone-event/8000\r\n" in invite.body
        scene.first.answer(invite)
        relay = call.final().media
        while scene.phone_rtp.recvfrom(2048)[1] != relay:
            pass


def test_the_network_s_answer_must_still_name_an_address(lab):
    scene = ScriptedNetwork(lab)
    scene.dial()
    scene.first.accept(scene.first.expect("INVITE"), scene.first.sdp().replace("c=", "x="))
    assert scene.first.expect("BYE") and scene.second.expect("INVITE")
