"""org.hrpdsos.Ue1 on a real dbus-daemon with the shipped policy, as busctl sees it."""

import json
import re
import shutil
import signal
from pathlib import Path
from xml.etree import ElementTree

import pytest

from harness import PATIENCE, REPOSITORY, VISITED, Daemon, EthernetNetwork, built, wait_until
from harness.bus import ADDRESS, FEED, NAME, PATH, UE, SystemBus, as_user, plain
from harness.modem_manager import python_module
from numbers_support import NO_CARD, event, extra_numbers, number_list

MEID = "A04B0D5602A7E3"
SERVING = f"serving {NAME}"


@pytest.fixture
def bus(lab):
    return SystemBus(lab.host("ue"))


@pytest.fixture
def daemon(bus):
    started = Daemon(bus.host, {"country_numbers": False, "log_level": "debug"})
    started.process.wait_for_line(SERVING)
    return started


def without_nulls(value):
    if isinstance(value, dict):
        return {key: without_nulls(item) for key, item in value.items() if item is not None}
    return [without_nulls(item) for item in value] if isinstance(value, list) else value


def changes(monitor):
    """The properties of each PropertiesChanged so far."""
    return [plain(json.loads(line)["payload"])[1] for line in monitor.log().split("\n")[:-1]
            if '"PropertiesChanged"' in line]


def reload(daemon, settings):
    daemon.configure({"country_numbers": False, **settings})
    daemon.process.send_signal(signal.SIGHUP)
    daemon.process.wait_for_line("reloaded")


def test_properties_signals_and_methods_show_what_the_socket_shows(lab, bus, daemon):
    def get(*names):
        return bus.busctl("get-property", NAME, PATH, UE, *names).stdout.splitlines()

    assert get("CarrierId", "Roaming", "Pcscfs", "Links") == [
        's ""', 's "unknown"', "as 0", "aa{sv} 0"]
    monitor = bus.monitor()
    network = EthernetNetwork(lab, VISITED)
    network.start_kea(4)
    session = network.attach(bus.host, families=(4,))
    daemon.wait_for_link(4)
    assert get("CarrierId", "Roaming", "Pcscfs") == [
        's "460-003"', 's "roaming"', 'as 2 "sip:198.51.100.5;lr" "sip:198.51.100.6;lr"']
    assert bus.properties()["Links"] == without_nulls(daemon.status()["links"])

    for member, parameters in (("GetStatus", {}), ("GetNumbers", {}), ("GetAccessNetwork", {}),
                               ("Classify", {"dialled": "112"}), ("Classify", {"dialled": "5"}),
                               ("Classify", {"dialled": "١١٢"}), ("Plan", {"dialled": "911"}),
                               ("Prepare", {"dialled": "911"})):
        arguments = ["s", *parameters.values()] if parameters else []
        assert bus.call(UE, member, *arguments) == without_nulls(daemon.call(member, **parameters))
    for member in ("PlanEcall", "PrepareEcall"):
        assert bus.call(UE, member, "s", "manual")["request_uri"] == "urn:service:sos.ecall.manual"

    monitor.wait_for_line('"460-003"')
    session.close()
    monitor.wait_for_line('"unknown"')
    assert [change["Roaming"] for change in changes(monitor) if "Roaming" in change] == [
        "roaming", "unknown"]
    assert not any("EmergencyNumbers" in change for change in changes(monitor))


def test_every_varlink_method_is_on_the_bus(bus, daemon):
    node = ElementTree.fromstring(bus.call("org.freedesktop.DBus.Introspectable", "Introspect"))
    for interface in (UE, FEED):
        text = daemon.call("org.varlink.service.GetInterfaceDescription",
                           interface=interface.removesuffix("1"))["description"]
        on_bus = {re.sub("(Ecall|Step|On)$", "", method.get("name"))
                  for method in node.iterfind(f"interface[@name='{interface}']/method")}
        assert on_bus == set(re.findall(r"^method (\w+)", text, re.M))


def test_the_installed_xml_is_what_the_bus_shows(bus, daemon):
    def members(node, interface):
        return [(item.tag, item.attrib)
                for item in node.find(f"interface[@name='{interface}']").iter()]

    live = ElementTree.fromstring(bus.call("org.freedesktop.DBus.Introspectable", "Introspect"))
    for interface in (UE, FEED):
        shipped = ElementTree.parse(REPOSITORY / f"ue_client/api/{interface}.xml")
        assert members(shipped, interface) == members(live, interface)


def test_events_change_the_numbers_and_only_changes_are_announced(bus, daemon):
    monitor = bus.monitor()
    bus.call(FEED, "SimInserted", "a{sv}", "2", "home", "s", "310-120",
             "usim_ecc", "as", "1", "41f4ff02")
    bus.call(FEED, "Registered", "sa{sv}", "310-120", "1", "list", "s", number_list(["120"], 1))
    assert bus.properties()["EmergencyNumbers"] == {
        "112": "urn:service:sos", "911": "urn:service:sos", "120": "urn:service:sos.police",
        "144": "urn:service:sos.ambulance"}
    bus.call(FEED, "Registered", "sa{sv}", "310-120", "0")
    bus.call(FEED, "SwitchOff")
    bus.call(FEED, "SimRemoved")
    monitor.wait_for_line('"999"')
    reload(daemon, {"emergency_numbers": [{"number": "17"}]})
    monitor.wait_for_line('"17"')
    assert [set(change["EmergencyNumbers"]) - {"112", "911"} for change in changes(monitor)] == [
        {"144"}, {"144", "120"}, {"144"}, NO_CARD, NO_CARD | {"17"}]


def test_bad_input_is_refused_by_name_and_changes_nothing(bus, daemon):
    assert "carrier" in bus.refusal(FEED, "Registered", "sa{sv}", "süd", "0")
    assert '"hom" is unknown' in bus.refusal(FEED, "SimInserted", "a{sv}", "1", "hom", "s", "1")
    assert "must be a string" in bus.refusal(FEED, "SimInserted", "a{sv}", "1", "home", "u", "1")
    assert "limit of 8192 octets" in bus.refusal(UE, "Classify", "s", "1" * 9000)
    assert extra_numbers(daemon) == NO_CARD


def test_who_may_do_what(lab, bus):
    # The daemon runs as its own user, as it does when installed.
    lab.folder.chmod(0o755)
    daemon = Daemon(bus.host, {"country_numbers": False, "log_level": "debug"}, start=False)
    daemon.state_folder.chmod(0o777)
    bus.host.folder.chmod(0o777)
    daemon.process = bus.host.start([
        *as_user("hrpd-sos"), shutil.copy(built("bin/hrpd-sosd"), bus.host.folder), "--config",
        daemon.config_path, "--socket", daemon.socket_path, "--state-dir", daemon.state_folder])
    daemon.process.wait_for_line(SERVING)

    restricted = [(FEED, "Meid", "s", MEID), (FEED, "SimInserted", "a{sv}", "0"),
                  (FEED, "Access", "s", "normal"), (FEED, "Sector", "su", "0" * 32, "104"),
                  (UE, "Refresh"), (UE, "Prepare", "s", "5")]
    for call in restricted:
        assert "group hrpd-sos" in bus.refusal(*call, user="guest")
    assert extra_numbers(daemon) == NO_CARD
    for call in restricted:
        bus.call(*call, user="member")
    assert extra_numbers(daemon) == set()

    assert bus.call(UE, "Classify", "s", "911", user="guest")["emergency"]
    assert bus.call(UE, "GetStatus", user="guest")["roaming"] == "unknown"
    for user, sees_meid in (("root", True), ("member", True), ("guest", False)):
        plan = bus.call(UE, "Plan", "s", "112", user=user)
        assert plan["request_uri"] == "urn:service:sos"
        assert ("02a7e3" in str(plan).lower()) == sees_meid
    assert "02a7e3" not in (daemon.process.log() + str(bus.properties("guest"))).lower()

    taken = bus.busctl("call", "org.freedesktop.DBus", "/", "org.freedesktop.DBus", "RequestName",
                       "su", NAME, "0", user="member", check=False)
    assert "Access denied" in taken.stderr

    reload(daemon, {"trusted_group": "guest"})
    bus.call(UE, "Refresh", user="guest")
    assert "group guest" in bus.refusal(UE, "Refresh", user="member")


def test_the_bus_may_be_absent_late_and_restarted(lab):
    bus = SystemBus(lab.host("ue"), start=False)
    daemon = Daemon(bus.host, {"country_numbers": False})
    event(daemon, "sim-inserted")
    # A bus that is killed leaves its socket behind, and one that is stopped does not.
    for end in (signal.SIGKILL, signal.SIGTERM, signal.SIGKILL):
        bus.start()
        daemon.process.wait_for_line(SERVING)
        assert set(bus.properties()["EmergencyNumbers"]) == {"112", "911"}
        bus.process.send_signal(end)
        bus.process.wait()
        daemon.process.wait_for_line("the bus has gone")
        assert extra_numbers(daemon) == set()
    assert daemon.process.stop() == 0


def test_prepare_answers_later_and_may_outlive_its_bus(bus, daemon):
    reload(daemon, {"prepare_timeout": 0.1})
    assert bus.call(UE, "Prepare", "s", "112")["needs"] == ["simple-ip"]
    daemon.process.wait_for_line("preparing a call")

    reload(daemon, {"prepare_timeout": 1})
    bus.host.start(["busctl", "--address", ADDRESS, "call", NAME, PATH, UE, "Prepare", "s", "112"])
    daemon.process.wait_for_line("preparing a call")
    bus.process.kill()
    bus.start()
    daemon.process.wait_for_line(SERVING)
    # Its deadline is after that of the call whose bus has gone.
    assert bus.call(UE, "Prepare", "s", "112")["request_uri"] == "urn:service:sos"


def test_no_timer_runs_with_a_bus_or_without(bus):
    daemon = Daemon(bus.host, {"modem_manager": True})
    proc = Path(f"/proc/{daemon.process.pid}")

    def has_no_timer():
        before = (proc / "status").read_text()
        try:
            files = "".join(file.read_text() for file in (proc / "fdinfo").iterdir())
        except FileNotFoundError:
            return False
        after = (proc / "status").read_text()
        slept = "(sleeping)" in before and activity(before) == activity(after)
        # Clock 0 is the wall clock, whose timer only reports a suspend.
        times = re.findall(r"clockid: [^0].*?it_value: (\(.*?\))", files, re.S)
        return slept and set(times) == {"(0, 0)"}

    def activity(status):
        return re.findall(r"(?:State|ctxt_switches):.*", status)

    daemon.process.wait_for_line("ModemManager: not running")
    wait_until(has_no_timer, "the daemon to rest")
    bus.process.stop()
    daemon.process.wait_for_line("the bus has gone")
    wait_until(has_no_timer, "the daemon to rest")


def test_a_taken_name_is_harmless_and_a_reload_gives_it_up_or_takes_it(lab, bus, daemon):
    second = Daemon(lab.host("second"))
    second.process.wait_for_line("another program has it")
    event(second, "sim-inserted")
    assert "999" in bus.properties()["EmergencyNumbers"]

    reload(daemon, {"dbus": False, "modem_manager": True})
    wait_until(lambda: NAME not in bus.busctl("list").stdout, "the name to be free")
    reload(second, {})
    second.process.wait_for_line(SERVING)
    assert "999" not in bus.properties()["EmergencyNumbers"]


def test_no_dbus_overrides_the_configuration(bus):
    quiet = Daemon(bus.host, {"dbus": True, "modem_manager": True}, start=False)
    process = bus.host.start([built("bin/hrpd-sosd"), "--no-dbus", "--config", quiet.config_path,
                              "--socket", quiet.socket_path, "--state-dir", quiet.state_folder])
    process.wait_for_line("ready")
    quiet.status()
    assert "hrpd-sosd" not in bus.busctl("list").stdout
    assert "D-Bus" not in process.log()


def test_a_stalled_bus_holds_up_nothing_and_then_hears_the_last_state(bus, daemon):
    monitor = bus.monitor()
    bus.process.send_signal(signal.SIGSTOP)
    # Each signal is 200 kB, so the socket's 16 MB are full long before the end.
    rounds, service = 400, "urn:service:sos" + f".{'a' * 24}" * 800
    reload(daemon, {"emergency_numbers": [{"number": f"5{n}", "service": service}
                                          for n in range(10)]})
    with daemon.connect() as connection:
        for count in range(rounds):
            connection.call("org.hrpdsos.Feed.SimInserted", {"sim_ecc": f"{count % 10}5f5ff"})
    event(daemon, "sim-inserted", "--usim-ecc", "41f4ff00")
    bus.process.send_signal(signal.SIGCONT)
    monitor.wait_for_line('"144"')
    assert len(changes(monitor)) < rounds / 2


def test_calls_in_a_burst_are_answered_in_order(bus, daemon):
    dbus = python_module("dbus")
    connection = dbus.bus.BusConnection(ADDRESS)
    bus.host.cleanup.callback(connection.close)

    def send(interface, member, signature="", *arguments):
        message = dbus.lowlevel.MethodCallMessage(NAME, PATH, interface, member)
        message.append(*arguments, signature=signature)
        message.set_no_reply(True)
        connection.send_message(message)

    # All are there before the bus can say who sent them, and are more than may wait for that.
    daemon.process.send_signal(signal.SIGSTOP)
    for _ in range(200):
        send(UE, "Classify", "s", "x" * 8000)
    send(FEED, "SimRemoved")
    send(FEED, "SimInserted", "a{sv}", {"sim_ecc": "41f4ff"})
    connection.name_has_owner(NAME)
    daemon.process.send_signal(signal.SIGCONT)
    answer = connection.call_blocking(NAME, PATH, UE, "Classify", "s", ["144"], timeout=PATIENCE)
    assert answer["emergency"]
