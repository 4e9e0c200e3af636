"""The country table in the running daemon."""

import json
import signal

from harness import VISITED, Daemon, EthernetNetwork
from harness.modem_manager import python_module
from numbers_support import NO_CARD, event, extra_numbers, number_list, urn_of

USA = {"*911", "#911"}
CHINA = {"110", "119", "120"}


def routing_of(daemon, dialled):
    result = daemon.call("Classify", dialled=dialled)
    assert result["emergency"] == (result["routing"] == "emergency")
    return result["routing"]


def test_the_country_is_the_home_one_until_dhcp_names_another_and_then_stays(lab):
    ue = lab.host("ue")
    daemon = Daemon(ue, {"emergency_numbers": None})
    assert extra_numbers(daemon) == NO_CARD | USA
    event(daemon, "sim-inserted")
    assert extra_numbers(daemon) == USA

    network = EthernetNetwork(lab, VISITED)
    network.start_kea(4)
    session = network.attach(ue, families=(4,))
    daemon.wait_for_link(4)
    assert extra_numbers(daemon) == CHINA
    assert daemon.call("Plan", dialled="120")["urn"] == "urn:service:sos.ambulance"

    session.close()
    daemon.wait_for_status(lambda status: not status["links"])
    daemon.process.kill()
    daemon.start()
    assert extra_numbers(daemon) == CHINA
    assert "460 (China)" in daemon.cli("numbers").stdout

    daemon.configure({"emergency_numbers": None, "country_numbers": False})
    daemon.process.send_signal(signal.SIGHUP)
    daemon.process.wait_for_line("reloaded")
    assert extra_numbers(daemon) == set()


def test_a_help_line_is_known_and_is_no_emergency(lab):
    daemon = Daemon(lab.host("ue"), {"emergency_numbers": None})
    event(daemon, "sim-inserted")
    event(daemon, "registered", "208-01")
    assert daemon.cli_json("classify", "15", exit_status=1) == {
        "emergency": False, "number": "15", "urn": None, "categories": ["ambulance"],
        "sources": ["country"], "routing": "normal"}
    assert "ordinary call" in daemon.cli("classify", "15").stdout
    assert "15" not in extra_numbers(daemon)
    assert routing_of(daemon, "16") is None
    event(daemon, "registered", "208-01", "--list", number_list(["15"]))
    assert routing_of(daemon, "15") == "emergency"


def test_the_configuration_corrects_the_table(lab):
    daemon = Daemon(lab.host("ue"), {"emergency_numbers": [
        {"number": "110", "mcc": "460", "routing": "normal"},
        {"number": "112", "routing": "Normal"},
        {"number": "110", "mcc": "262", "service": "police"}]})
    assert "112 is always an emergency" in daemon.process.log()
    event(daemon, "sim-inserted")
    for carrier, routing in [("460-03", "normal"), ("440-10", "emergency"),
                             ("262-01", "emergency"), ("310-120", None)]:
        event(daemon, "registered", carrier)
        assert routing_of(daemon, "110") == routing, carrier
        assert routing_of(daemon, "112") == "emergency"


def test_with_keep_going_a_faulty_entry_adds_an_emergency_but_never_takes_one_away(lab):
    daemon = Daemon(lab.host("ue"), {"emergency_numbers": [
        {"number": "555", "service": "polcie"},
        {"number": "556", "routing": "nromal"},
        {"number": "5x7"},
        {"number": "110", "mcc": "cn", "routing": "normal"},
        {"number": "119", "mmc": "460", "routing": "normal"},
        {"number": "118", "mcc": "440", "routing": "normal"}]}, start=False)
    daemon.host.start([*daemon.command(), "--keep-going"]).wait_for_line(r"\bready\b")
    event(daemon, "sim-inserted", "--home", "440-10")
    assert extra_numbers(daemon) == {"555", "556", "110", "119"}


def test_a_state_file_of_the_first_release_gives_its_card_and_its_country(lab):
    daemon = Daemon(lab.host("ue"), {"emergency_numbers": None}, start=False)
    with open("/proc/sys/kernel/random/boot_id") as boot_id:
        (daemon.state_folder / "state.json").write_text(json.dumps({
            "version": 1, "boot_id": boot_id.read().strip(), "numbers": {
                "card": {"home": "310-120", "numbers": [
                    {"number": "112", "urn": "urn:service:sos.ecall.automatic",
                     "categories": ["ecall-automatic"]}]},
                "registered": None, "modem_network": None, "list": None, "extended_list": None,
                "last_serving": ["234-010"]}}))
    daemon.start()
    assert extra_numbers(daemon) == {"999"}
    assert daemon.call("Classify", dialled="112")["sources"] == ["sim", "built-in"]
    assert urn_of(daemon, "112") == "urn:service:sos"


def test_the_prefixes_are_libphonenumber_s_calling_codes_and_those_configured(lab):
    daemon = Daemon(lab.host("ue"), {"dial_prefixes": ["9"]})
    assert {code for code in range(1000) if routing_of(daemon, f"+{code}112")} == set(
        python_module("phonenumbers").COUNTRY_CODE_TO_REGION_CODE)
    assert daemon.call("Plan", dialled="9911")["number"] == "911"

    daemon.configure({})
    daemon.process.send_signal(signal.SIGHUP)
    daemon.process.wait_for_line("reloaded")
    assert routing_of(daemon, "9911") is None
