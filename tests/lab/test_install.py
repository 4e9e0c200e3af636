"""What "cmake --install" lays out: programs, units, man pages and bash completion."""

import re
import subprocess

import pytest

from harness import BUILD, CannotRun, program


def run(*command, **options):
    return subprocess.run([str(word) for word in command], check=True, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options).stdout


def install(prefix, **options):
    run(program("cmake"), "--install", BUILD, "--prefix", prefix, **options)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    settings = (BUILD / "CMakeCache.txt").read_text()
    if re.search(r"^(HRPD_SOS|CMAKE_INSTALL)_(?!OLDINCLUDE)\w*DIR:\w+=/", settings, re.M):
        raise CannotRun("this build installs to absolute paths, outside any prefix")
    folder = tmp_path_factory.mktemp("install") / "any prefix"
    install(folder)
    return folder


def test_the_installed_programs_run(prefix):
    for path in ("bin/hrpd-sos", "sbin/hrpd-sosd", "sbin/hrpd-sos-action",
                 "sbin/hrpd-sos-gateway"):
        assert re.fullmatch(path.split("/")[1] + r" \d+\.\d+\.\d+\n",
                            run(prefix / path, "--version"))
    assert "OK" in run(prefix / "sbin/hrpd-sosd", "--check",
                       "--config", prefix / "etc/hrpd-sos/hrpd-sosd.toml")
    assert list(prefix.glob("lib/**/kea/hooks/libdhcp_hrpd_sos.so"))


def test_only_the_daemon_loads_libsystemd(prefix):
    assert "libsystemd" in run("ldd", prefix / "sbin/hrpd-sosd")
    assert "libsystemd" not in run("ldd", prefix / "bin/hrpd-sos")


def test_only_the_gateway_loads_a_digest_or_xml_library(prefix):
    for library in ("libcrypto", "libpugixml"):
        assert library in run("ldd", prefix / "sbin/hrpd-sos-gateway")
        assert library not in run("ldd", prefix / "sbin/hrpd-sosd")


def test_the_gateway_s_man_page_knows_all_its_options(prefix):
    page = (prefix / "share/man/man8/hrpd-sos-gateway.8").read_text().replace("\\-", "-")
    options = re.findall(r"--[\w-]+", run(prefix / "sbin/hrpd-sos-gateway", "--help"))
    assert "--listen" in options and [name for name in options if name not in page] == []


def test_the_prefix_usr_has_its_configuration_in_etc_and_keeps_it(prefix, tmp_path):
    config = tmp_path / "etc/hrpd-sos/hrpd-sosd.toml"
    config.parent.mkdir(parents=True)
    config.write_text("# mine\n")
    install("/usr", env={"DESTDIR": str(tmp_path)})
    assert config.read_text() == "# mine\n"
    command = '"/usr/sbin/hrpd-sosd" --config "/etc/hrpd-sos/hrpd-sosd.toml" --keep-going'
    assert f"ExecStart={command}\n" in (
        tmp_path / "usr/lib/systemd/system/hrpd-sosd.service").read_text()


def test_systemd_accepts_the_units_and_finds_the_daemon_confined(prefix):
    units, analyze = prefix / "lib/systemd/system", program("systemd-analyze")
    assert run(analyze, "verify", "--man=no", "--recursive-errors=no", *units.iterdir()) == ""
    for unit in ("hrpd-sosd.service", "hrpd-sosd@.service", "hrpd-sos-gateway.service"):
        run(analyze, "security", "--offline=true", "--threshold=20", units / unit)


def complete(prefix, line, folder=None):
    """What bash offers at the end of `line`."""
    script = """
        source /usr/share/bash-completion/bash_completion
        source "$0/share/bash-completion/completions/$1"
        PATH=$0/bin:$0/sbin:$PATH COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        COMP_LINE=$LINE COMP_POINT=${#LINE}
        compopt() { :; }
        $(complete -p "$1" | cut -d ' ' -f 3) "$1"
        echo "${COMPREPLY[@]}"
    """
    return set(run("bash", "-c", script, prefix, *re.split(r" |(?<==)|(?==)", line),
                   env={"LINE": line, "PATH": "/usr/bin:/bin"}, cwd=folder).split())


@pytest.mark.parametrize("line, offered", [
    ("hrpd-sos sta", {"status"}),
    ("hrpd-sos --socket status --json event sim-", {"sim-inserted", "sim-removed"}),
    ("hrpd-sos event access ", {"normal", "rejected", "emergency"}),
    ("hrpd-sos event access normal ", set()),
    ("hrpd-sos plan --ecall ", {"manual", "automatic"}),
    ("hrpd-sos plan --ecall=m", {"manual"}),
    ("hrpd-sos status --j", {"--json"}),
    ("hrpd-sos query -i ", {"lo"}),
    ("hrpd-sos check-kea ke", {"kea.conf"}),
    ("hrpd-sosd --config ke", {"kea.conf"})])
def test_completion(prefix, tmp_path, line, offered):
    (tmp_path / "kea.conf").touch()
    assert complete(prefix, line, tmp_path) == offered


def commands(prefix, path):
    """This command and all below it, each with the long options that its help lists."""
    binary = next(prefix.glob(f"*bin/{path[0]}"))
    text = run(binary, *path[1:], "--help")
    yield path, set(re.findall(r"^  +(?:-\w, *)?(--[\w-]+)", text, re.M))
    below = re.split(r"(?mi)^subcommands:$", text)[1:]
    for name in re.findall(r"^  ([a-z][\w-]+)", "".join(below), re.M):
        assert name in complete(prefix, " ".join([*path, ""]))
        yield from commands(prefix, [*path, name])


@pytest.mark.parametrize("name, section", [("hrpd-sos", 1), ("hrpd-sosd", 8)])
def test_completion_and_the_man_page_know_all_that_help_lists(prefix, name, section):
    page = (prefix / f"share/man/man{section}/{name}.{section}").read_text()
    words = set(re.findall(r"[\w-]+", re.sub(r"\\f(\(..|.)|\\", "", page)))
    for path, options in commands(prefix, [name]):
        assert "--help" in options
        assert options <= complete(prefix, " ".join([*path, "--"]))
        assert {*path, *options} <= words
