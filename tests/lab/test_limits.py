"""Each limit of docs/security.md, tried on a daemon whose memory and processor time are capped."""

import contextlib
import fcntl
import json
import os
import re
import resource
import signal
import socket
import subprocess
import time

import pytest

from harness import (CannotRun, Daemon, EthernetNetwork, VarlinkError, built, find_link,
                     start_dnsmasq, wait_until)
from harness.dhcp_wire import option, packed
from harness.sanitizers import sanitized
from harness.scripted_server import ScriptedServer, carrier_of
from numbers_support import extended_list

CAPS = {resource.RLIMIT_AS: 64 << 20, resource.RLIMIT_CPU: 10, resource.RLIMIT_NOFILE: 1024}
if sanitized():  # ASan reserves terabytes of address space, and is slow.
    CAPS |= {resource.RLIMIT_AS: resource.RLIM_INFINITY, resource.RLIMIT_CPU: 100}
IMS, NOBODY = 500, 1000  # Users; the first is in the trusted group.
KIB = 1024


def capped(host, settings={}):
    host.replace_path("/etc/group", host.write("group", f"hrpd-sos:x:{IMS}:\n"))
    host.folder.parent.chmod(0o755)
    daemon = Daemon(host, settings)
    for kind, most in CAPS.items():
        resource.prlimit(daemon.process.pid, kind, (most, most))
    return daemon


@pytest.fixture
def daemon(lab):
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    return capped(lab.host("ue"))


@pytest.fixture
def network(lab):
    return EthernetNetwork(lab)


def connect(daemon, user=0):
    """A connection of this user, which ends with the lab."""
    try:
        try:
            os.setegid(user)
            os.seteuid(user)
        except OSError:
            raise CannotRun("only real root can act as other users") from None
        return daemon.host.cleanup.enter_context(daemon.connect())
    finally:
        os.seteuid(0)
        os.setegid(0)


def answers(connection):
    return connection.call("Classify", {"dialled": "112"})["emergency"]


def refusal(connection, message=b""):
    """The error that this gets, after which the connection must be closed."""
    with contextlib.suppress(ConnectionError):
        connection.socket.sendall(message)
    with pytest.raises(VarlinkError) as error:
        connection.receive()
    with pytest.raises(ConnectionError):
        connection.receive()
    return error.value.name.rpartition(".")[2], error.value.parameters["message"]


def classify_call(size):
    call = json.dumps({"method": "org.hrpdsos.Ue.Classify", "parameters": {"dialled": "112"}})
    return call.ljust(size).encode() + b"\0"


@pytest.mark.parametrize("user, limit", [(0, 256 * KIB), (NOBODY, 8 * KIB)])
def test_message_size(daemon, user, limit):
    connection = connect(daemon, user)
    connection.socket.sendall(classify_call(limit))
    assert connection.receive()["emergency"]
    expected = ("LimitExceeded", f"the message is longer than the limit of {limit} octets")
    assert refusal(connection, classify_call(limit + 1)) == expected
    assert refusal(connect(daemon, user), b" " * (100 << 20)) == expected


def test_message_nesting_and_members(daemon):
    def call_with(value):
        return b'{"method": "org.hrpdsos.Ue.GetStatus", "ignored": %s}\0' % value

    def members(count):
        return json.dumps(dict.fromkeys(range(count), 0), separators=(",", ":")).encode()

    connection = connect(daemon)
    for value in (b"[" * 15 + b"]" * 15, members(64), json.dumps('\\"[{:' * 100).encode()):
        connection.socket.sendall(call_with(value))
        assert connection.receive()["roaming"] == "unknown"
    for value, cause in ((b"[" * 16 + b"]" * 16, "nested more than 16 deep"),
                         (b"[" * 200000, "nested more than 16 deep"),
                         (members(65), "more than 64 members"),
                         (members(25000), "more than 64 members"),
                         (b"]" * 200000, "not valid JSON"),
                         (b"9" * 200000, "out of range")):
        name, message = refusal(connect(daemon), call_with(value))
        assert name == "BadMessage" and cause in message


@pytest.mark.parametrize("user, limit", [(0, 128), (NOBODY, 32)])
def test_connections_of_one_user(daemon, user, limit):
    held = [connect(daemon, user) for _ in range(limit)]
    assert refusal(connect(daemon, user)) \
        == ("LimitExceeded", f"this user has reached the limit of {limit} connections")
    assert all(map(answers, held))
    held[0].socket.shutdown(socket.SHUT_WR)
    assert held[0].socket.recv(1) == b""
    assert answers(connect(daemon, user))


@pytest.mark.parametrize("descriptors, share", [(1024, 256), (64, 16)])
def test_no_number_of_users_takes_the_place_of_the_ims_client(daemon, descriptors, share):
    resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (descriptors, descriptors))
    crowd = [connect(daemon, NOBODY + number) for number in range(1100)]
    assert answers(connect(daemon, IMS))
    assert answers(crowd[share - 1])
    assert refusal(crowd[share])[1] \
        == f"the users outside the group hrpd-sos have reached their limit of {share} connections"
    assert daemon.process.log().count("refused user") < 20


def test_the_ims_client_does_not_wait_for_the_calls_of_a_busy_user(daemon):
    busy = [connect(daemon, NOBODY) for _ in range(32)]
    assert all(map(answers, busy))
    with daemon.process.paused():
        for connection in busy:
            for _ in range(20):
                connection.send("Classify", {"dialled": "144"})
        for _ in range(500):
            connect(daemon, NOBODY).socket.close()
        # From this call on, 144 is an emergency: that shows which calls went before it.
        ims = connect(daemon, IMS)
        ims.send("org.hrpdsos.Feed.SimInserted", {"usim_ecc": ["41f4ff00"]})
    ims.receive()
    after_ims = [connection.receive()["emergency"] for connection in busy for _ in range(20)]
    assert after_ims.count(False) < 20


def test_other_users_can_ask_but_cannot_change_anything(daemon):
    connection = connect(daemon, NOBODY)
    feed = connection.call("org.varlink.service.GetInterfaceDescription",
                           {"interface": "org.hrpdsos.Feed"})["description"]
    events = [f"org.hrpdsos.Feed.{name}" for name in re.findall(r"^method (\w+)", feed, re.M)]
    assert events
    for method in ("Refresh", *events):
        with pytest.raises(VarlinkError, match="PermissionDenied"):
            connection.call(method)
    assert answers(connection)
    assert connect(daemon, IMS).call("Refresh") == {}


def test_a_subscriber_that_never_reads_skips_to_the_newest_status(lab, network):
    server = ScriptedServer(network, 4)
    daemon = capped(network.attach(lab.host("ue"), families=(4,)).ue, {"dhcp_rate_limit": 100000})
    sleeper, reader = connect(daemon), connect(daemon)
    for subscriber in (sleeper, reader):
        subscriber.send("GetStatus", more=True)
    carriers = [str(number) for number in range(400000, 402000)]
    for carrier in carriers:
        server.waiting_requests()
        daemon.call("Refresh")
        server.answer(server.request(), carrier)
        while carrier_of(reader.receive()) != carrier:
            pass

    received = 1
    while carrier_of(sleeper.receive()) != carriers[-1]:
        received += 1
    assert received < len(carriers)


def test_a_caller_that_never_reads_is_no_longer_read(daemon):
    with daemon.connect() as connection:
        connection.call("org.hrpdsos.Feed.SimInserted")
        connection.call("org.hrpdsos.Feed.Registered", {
            "carrier": "310-120", "extended_list": extended_list(map(str, range(1000, 3000)))})
    greedy = connect(daemon)
    # The replies to these would fill the capped memory several times over.
    greedy.socket.sendall(b'{"method":"org.hrpdsos.Ue.GetNumbers"}\0' * 2000)
    other = connect(daemon)
    assert all(answers(other) for _ in range(2000))
    assert len(greedy.receive()["numbers"]) == 2004


def test_with_no_descriptor_left_it_serves_whom_it_has_and_recovers(lab, network):
    network.start_kea(4)
    session = network.attach(lab.host("ue"), families=())
    daemon = capped(session.ue)
    held = connect(daemon)
    # UBSan needs a pipe the first time it checks a type, so one reply must be wholly done with.
    assert answers(held) and answers(held)

    resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (4, 1024))
    waiting = connect(daemon)
    daemon.process.wait_for_line("cannot accept a caller: Too many open files")
    session.assign(4)
    daemon.process.wait_for_line("cannot open a DHCP socket: Too many open files")
    daemon.process.send_signal(signal.SIGHUP)
    daemon.process.wait_for_line("the configuration stays as it was")
    assert answers(held)

    resource.prlimit(daemon.process.pid, resource.RLIMIT_NOFILE, (1024, 1024))
    assert answers(waiting)
    assert carrier_of(daemon.wait_for_link(4)) == "310120"


def test_p_cscfs_in_one_reply(lab, network):
    server = ScriptedServer(network, 6)
    daemon = capped(network.attach(lab.host("ue"), families=(6,)).ue)
    addresses = [f"2001:db8:1::{number:x}" for number in range(0x100, 0x400)]
    server.answer(server.request(), "310120", option(6, 22, b"".join(map(packed, addresses))))
    link = daemon.wait_for_link(6)
    assert [entry["host"] for entry in link["p_cscf"]] == addresses[:16]
    assert link["reason"] == "option 22: entries after the first 16 are ignored"


def test_names_in_one_reply_and_their_targets(lab, network):
    names = [f"p{number}.example.net" for number in range(60)]
    start_dnsmasq(
        network.add_host("dns", 53), "--local=/example.net/", "--local-ttl=600",
        *(f"--srv-host=_sip._udp.{name},s{server}.example.net,5060,{server}"
          for name in names for server in range(10)),
        *(f"--host-record=s{server}.example.net,2001:db8:{server + 1}::{number}"
          for server in range(10) for number in range(1, 13)))
    server = ScriptedServer(network, 6)
    daemon = capped(network.attach(lab.host("ue"), families=(6,)).ue)
    encoded = b"".join(bytes([len(label)]) + label.encode()
                       for name in names for label in [*name.split("."), ""])
    server.answer(server.request(), "310120",
                  option(6, 21, encoded) + option(6, 23, packed("2001:db8:1::53")))

    def resolved(status):
        """The names whose targets are the 16 of the best priority."""
        return [entry["host"] for entry in find_link(status, 6).get("p_cscf", [])
                if [target["address"].partition("::")[0] for target in entry["targets"]]
                == ["2001:db8:1"] * 12 + ["2001:db8:2"] * 4]

    daemon.wait_for_status(lambda status: resolved(status) == names[:16])


@pytest.mark.parametrize("cause", ["refreshes", "address flaps"])
def test_dhcp_send_rate(lab, network, cause):
    server = ScriptedServer(network, 4)
    session = network.attach(lab.host("ue"), families=(4,))
    began = time.monotonic()
    daemon = capped(session.ue)
    if cause == "refreshes":
        connection = connect(daemon)
        for _ in range(1000):
            connection.call("Refresh")
    else:
        session.ue.ip(*[f"address {verb} {session.assignment(4)} dev wwan0"
                        for _ in range(1000) for verb in ("delete", "add")])
    sent = len(server.waiting_requests())
    assert sent <= 20 + (time.monotonic() - began) + 1

    def answered():
        for request in server.waiting_requests():
            server.answer(request, "310120")
        return daemon.status()["roaming"] == "home"

    wait_until(answered, "the request that was held back")


def test_log_rate(lab, network):
    server = ScriptedServer(network, 4)
    began = time.monotonic()
    daemon = capped(network.attach(lab.host("ue"), families=(4,)).ue)
    request = server.request()
    server.answer(request, "310120")
    daemon.wait_for_link(4)
    carriers = iter(range(400000, 999999))

    def disagree():
        carrier = str(next(carriers))
        server.answer(request, carrier)
        daemon.wait_for_status(lambda s: carrier[3:] in (find_link(s, 4)["reason"] or ""))

    for _ in range(1000):
        disagree()
    assert 100 <= daemon.process.log().count(" info: ") <= 100 + 5 * (time.monotonic() - began) + 1
    daemon.config_path.write_text("broken")
    daemon.process.send_signal(signal.SIGHUP)
    daemon.process.wait_for_line("error: reload failed")
    wait_until(lambda: disagree() or "earlier lines were dropped" in daemon.process.log(),
               "the count of dropped lines")


def test_a_log_that_nobody_reads_holds_up_nothing(lab):
    daemon = Daemon(lab.host("ue"), start=False)
    reader, writer = os.pipe()
    with open(reader), open(writer, "wb", buffering=0) as log:
        log.write(bytes(fcntl.fcntl(log, fcntl.F_GETPIPE_SZ)))
        with daemon.host.entered():
            process = subprocess.Popen(daemon.command(), stderr=log)
        daemon.host.cleanup.callback(process.kill)
        wait_until(lambda: daemon.cli("status").returncode != 3, "the daemon to answer")
        process.terminate()
        assert process.wait() == 0


DOTTED = "a." * 100000 + "a"
BAD_FILES = {
    "large": ("#" * (256 * KIB + 1), "larger than the limit of 262144 octets"),
    "dotted key": (f"\n{DOTTED} = 1", ":2: nested deeper than the limit of 8"),
    "dotted table": (f"[{DOTTED}]", ":1: nested deeper"),
    "quoted parts": ("'a' . \"b\" . " * 20000 + "c = 1", ":1: nested deeper"),
    "key after strings": (
        "a = ['\\', \"\\\"#\", '''''', \"\"\"\\\"\"\"'\"\"\"\", '''\n'''''] # '\n" + DOTTED + "=1",
        ":3: nested deeper"),
    "arrays": ("a = " + "[\n" * 100000, ":9: nested deeper"),
    "inline tables": ("a = " + "{a=" * 80000, ":1: nested deeper"),
    "many faults": ("".join(f"[t{n}]\n" for n in range(28000)), "and 27980 more faults"),
    "many bad lines": ("?\n" * 130000, "and 980 more faults"),
    "many clashes": ("a = 1\n" * 40000, "cannot redefine"),
    "long key": ("a" * 200000 + " = 1", "unknown key"),
    "many fallbacks": (f"fallback_p_cscf = {[f'192.0.2.{n}' for n in range(1, 18)]}",
                       "the limit is 16 entries"),
    "pipe": (None, "it is a pipe"),
}


@pytest.mark.parametrize("fault", BAD_FILES)
def test_a_configuration_past_a_limit_is_refused_and_the_last_one_stays(daemon, fault):
    content, cause = BAD_FILES[fault]
    daemon.config_path.unlink()
    if content is None:
        os.mkfifo(daemon.config_path)
    else:
        daemon.config_path.write_text(content)

    result = daemon.host.run(
        ["prlimit", f"--as={CAPS[resource.RLIMIT_AS]}", f"--cpu={CAPS[resource.RLIMIT_CPU]}",
         built("bin/hrpd-sosd"), "--check", "--config", daemon.config_path], check=False)
    assert result.returncode == 2 and cause in result.stderr and len(result.stderr) < 20 * KIB
    before = daemon.status()
    daemon.process.send_signal(signal.SIGHUP)
    daemon.process.wait_for_line("the configuration stays as it was")
    assert daemon.status() == before


def test_the_largest_configuration_is_read(daemon):
    entries = "".join(f'[[emergency_numbers]]\nnumber = "{n}" # {"." * 20}\n'
                      for n in range(10000, 14000))
    daemon.config_path.write_text(f'interfaces = ["{"[a]." * 20}"]\n{entries}'.ljust(256 * KIB))
    daemon.process.send_signal(signal.SIGHUP)
    daemon.process.wait_for_line("reloaded")
    assert daemon.call("Classify", dialled="13999")["emergency"]
