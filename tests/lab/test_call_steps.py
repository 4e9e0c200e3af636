"""The next step of a call, as the socket, the bus and the command line give it."""

import json

import pytest

from harness import Daemon, EthernetNetwork, VarlinkError
from harness.bus import UE, SystemBus

SILENCE = {"address": "192.0.2.5", "port": 5060, "transport": "udp", "registration": "emergency",
           "request": "register", "status": 0}


def served(lab, ue=None, **settings):
    network = EthernetNetwork(lab)
    network.start_kea(4)
    session = network.attach(ue or lab.host("ue"), families=(4,))
    daemon = Daemon(session.ue, settings)
    daemon.wait_for_link(4)
    return daemon, session


def silence_at(plan):
    return {**plan["next_hop"], "registration": plan["registration"], "status": 0,
            "request": "register" if plan["registration"] == "emergency" else "invite"}


def bus_dictionary(values):
    """A dictionary as busctl takes an a{sv}."""
    words = [str(len(values))]
    for name, value in values.items():
        if isinstance(value, list):
            words += [name, "aa{sv}", str(len(value))]
            words += [word for entry in value for word in bus_dictionary(entry)]
        else:
            words += [name, {str: "s", int: "i", bool: "b"}[type(value)], str(value).lower()]
    return words


def test_each_interface_leads_through_the_same_steps_to_the_end(lab):
    bus = SystemBus(lab.host("ue"))
    daemon, _ = served(lab, bus.host, fallback_p_cscf=["192.0.2.9"])
    daemon.process.wait_for_line("D-Bus: serving")
    first = daemon.call("Plan", dialled="112")
    assert (first["registration"], first["timeout"], first["setup_timeout"]) == ("normal", 3, 10)

    call, steps = {"dialled": "112", "registered": False, "tried": []}, []
    while True:
        plan = daemon.call("Prepare", **call)
        assert plan == daemon.cli_json("plan", "112", "--unregistered", "--tried",
                                       json.dumps(call["tried"]), exit_status=plan["exhausted"])
        for member in ("PlanStep", "PrepareStep"):
            assert bus.call(UE, member, "a{sv}", *bus_dictionary(call)) == {
                name: value for name, value in plan.items() if value is not None}
        if not plan["next_hop"]:
            break
        steps.append(" ".join([plan["next_hop"]["address"][-1], plan["next_hop"]["transport"],
                               plan["registration"]]))
        call["tried"].append(silence_at(plan))

    assert steps == [f"{hop} {registration}" for registration in ("emergency", "none")
                     for hop in ("5 udp", "6 udp", "5 tcp", "6 tcp", "9 udp", "9 tcp")]
    assert (plan["exhausted"], plan["ready"]) == (True, False)
    assert daemon.call("Plan", dialled="112") == first
    assert "192.0.2.5 port 5060 over tcp" in daemon.cli(
        "plan", "--tried", json.dumps(SILENCE), "--tried",
        json.dumps({**SILENCE, "address": "192.0.2.6"}), "112").stdout


def test_a_bad_entry_is_refused_by_name(lab):
    daemon = Daemon(lab.host("ue"))
    for entry, message in [
            ("192.0.2.5", "must be an object"), ({}, '"status" is missing'),
            ({"status": 503}, '"address" is missing'),
            ({**SILENCE, "address": "pcscf.example.net"}, '"address" must be an IP address'),
            ({**SILENCE, "port": 65536 + 5060}, '"port" must be an integer from 1 to 65535'),
            ({**SILENCE, "port": "5060"}, '"port" must be an integer'),
            ({**SILENCE, "transport": "sctp"}, '"transport" must be one of udp, tcp, tls'),
            ({**SILENCE, "registration": None}, '"registration" must be a string'),
            ({**SILENCE, "request": "bye"}, '"request" must be one of register, invite'),
            ({**SILENCE, "status": 200}, '"status" must be 0 for silence, or a failure'),
            ({**SILENCE, "status": 2**64 - 1}, '"status" must be 0'),
            ({**SILENCE, "action": 1}, '"action" must be a string'),
            ({**SILENCE, "round": 101}, '"round" must be an integer from 0 to 100'),
            ({**SILENCE, "located": 1}, '"located" must be true or false'),
            ({**SILENCE, "elapsed": -1}, '"elapsed" must be a number of seconds'),
            ({**SILENCE, "reason": "x"}, '"reason" is unknown')]:
        with pytest.raises(VarlinkError) as refusal:
            daemon.call("Prepare", dialled="112", tried=[SILENCE, entry])
        assert refusal.value.name == "org.hrpdsos.Ue.InvalidInput"
        assert refusal.value.parameters["message"].startswith(f"tried[1]: {message}")

    assert daemon.call("Prepare", dialled="112", tried=[SILENCE] * 100)["exhausted"]
    with pytest.raises(VarlinkError, match="101 entries, and the limit is 100"):
        daemon.call("Plan", dialled="112", tried=[SILENCE] * 101)
    result = daemon.cli("plan", "112", "--tried", "{address}")
    assert (result.returncode, "--tried" in result.stderr) == (2, True)


def test_rounds_and_plain_audio_come_only_to_a_client_that_asks(lab):
    daemon, _ = served(lab)
    refusals = [{**SILENCE, "address": address, "transport": transport, "registration": "none",
                 "request": "invite", "status": 503, "retry_after": 5, "elapsed": 1.5}
                for address in ("192.0.2.5", "192.0.2.6") for transport in ("udp", "tcp")]
    assert daemon.call("Plan", dialled="112", tried=refusals)["exhausted"]
    plan = daemon.cli_json("plan", "112", "--elapsed", "2", "--tried", json.dumps(refusals))
    assert (plan["round"], plan["delay"]) == (1, 4.5)
    assert daemon.call("Plan", dialled="112", tried=refusals, elapsed=31)["exhausted"]

    refusal = json.dumps({**SILENCE, "request": "invite", "status": 488})
    assert not daemon.cli_json("plan", "112", "--tried", refusal)["plain_audio"]
    assert "plain audio" in daemon.cli("plan", "112", "--extra-media", "--tried", refusal).stdout


def test_the_timers_can_be_configured(lab):
    daemon, _ = served(lab, response_timeout=1.5, setup_timeout=8)
    plan = daemon.call("Plan", dialled="112")
    assert (plan["timeout"], plan["setup_timeout"]) == (1.5, 8)


def test_a_380_needs_no_hop_and_names_the_service(lab):
    daemon, _ = served(lab)
    assert daemon.call("Prepare", dialled="5550123", tried=[SILENCE])["next_hop"] is None
    plan = daemon.call("Prepare", dialled="5550123", tried=[
        {"status": 380, "registration": None, "action": "emergency-registration",
         "contact": "urn:service:sos.fire"}])
    assert (plan["emergency"], plan["number"], plan["request_uri"], plan["service_category"],
            plan["registration"]) == (True, "5550123", "urn:service:sos.fire", 4, "emergency")


def test_a_later_step_prepares_again_only_if_no_hop_is_left(lab):
    daemon, session = served(lab)
    daemon.call("Prepare", dialled="112", tried=[SILENCE])
    assert "preparing" not in daemon.process.log()

    session.close()
    daemon.wait_for_status(lambda status: not status["links"])
    plan = daemon.call("Prepare", dialled="112", tried=[SILENCE], timeout=0.1)
    daemon.process.wait_for_line("preparing a call")
    assert (plan["exhausted"], plan["needs"]) == (True, ["simple-ip"])


def test_dhcp_gets_another_chance_when_the_fallback_has_failed(lab):
    session = EthernetNetwork(lab).attach(lab.host("ue"), families=(4,))
    daemon = Daemon(session.ue, {"fallback_p_cscf": ["192.0.2.9"]})
    daemon.wait_for_link(4, "asking")
    tried = [{**SILENCE, "address": "192.0.2.9", "transport": transport, "status": 403,
              "registration": "none", "request": "invite"} for transport in ("udp", "tcp")]
    assert daemon.call("Prepare", dialled="112", tried=tried)["exhausted"]
    daemon.process.wait_for_line("preparing a call")


def test_a_call_behind_a_pending_prepare_waits_for_it(lab):
    daemon = Daemon(lab.host("ue"))
    with daemon.connect() as connection:
        connection.send("Prepare", {"dialled": "112", "timeout": 0.5})
        connection.send("GetStatus")
        assert "next_hop" in connection.receive()
        assert "links" in connection.receive()


def test_the_route_warning_follows_the_kernel(lab):
    daemon, session = served(lab)
    ue = session.ue

    def warning_after(*commands):
        ue.ip(*commands)
        return [text for text in daemon.call("Plan", dialled="112")["warnings"] if "kernel" in text]

    lab.veth(ue, "wlan0", lab.host("access-point"), "eth0")
    by_wi_fi = ["the kernel would send from 192.0.2.10 to 192.0.2.5 by wlan0; "
                "bind to the interface wwan0"]
    assert warning_after("route add 192.0.2.5 dev wlan0 table 7") == []
    assert warning_after("rule add from 192.0.2.10 table 7") == by_wi_fi
    assert warning_after("link set wlan0 down") == []
    # More changes than the daemon's socket holds.
    assert warning_after(*(f"route add unreachable 192.0.2.{host}" for host in range(99, 4, -1))) \
        == ["the kernel has no route from 192.0.2.10 to 192.0.2.5; add one by wwan0"]
    assert warning_after("route delete unreachable 192.0.2.5") == []
