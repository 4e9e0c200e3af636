"""The country table: its file, the check that the build makes of it, and outside lists."""

import json
import re
import subprocess

import pytest

from harness.environment import REPOSITORY, built, program
from harness.modem_manager import python_module

FOLDER = REPOSITORY / "ue_client/numbers"

# What Android 14's emergency number database routes as ordinary calls, by MCC.
ANDROID_NORMAL = {
    "206": "101", "208": "15 17 18 115 119 191 196 197 116000 116111 116117",
    "214": "016 017 021 024 028 061 062 080 085 088 091 092 1006 116000 116111 900018018",
    "228": "118 143 144 145 147 0800117117", "232": "122 128 133 140 144", "340": "15 17 18",
    "404": "100", "647": "15 17 18", "724": "185 192 193", "740": "115"}
# The other numbers that are emergencies to libphonenumber and not to us. Each row says why.
ACCEPTED_DIFFERENCES = {
    "230": "156", "238": "114", "260": "997 998 999", "262": "110", "288": "114",
    "404": "101 102 108 1298 2611", "426": "199", "429": "103", "454": "992",
    "505": "106 955 977", "525": "993", "550": "320221", "614": "723141",
    "628": " ".join(map(str, range(1301, 1400))), "657": "124422 201606 201917"}


def countries():
    """The MCCs, the regions and the rows of each country. A row is split into its five columns."""
    found = []
    for line in (FOLDER / "country_numbers.txt").read_text().splitlines():
        if line.startswith("country "):
            _, mccs, regions, _ = line.split(maxsplit=3)
            found.append((mccs.split(","), regions.split(","), []))
        elif line.startswith(" "):
            found[-1][2].append((line.split(maxsplit=4) + [""])[:5])
    return found


def run_numbers(*arguments):
    return subprocess.run([built("bin/hrpd-sos"), "--socket", "/nonexistent", "numbers",
                           *arguments], capture_output=True, text=True)


def routings(mcc):
    result = run_numbers("--mcc", mcc, "--json")
    assert (result.returncode, result.stderr) == (0, "")
    return {entry["number"]: entry["routing"] for entry in json.loads(result.stdout)["numbers"]}


def test_the_table_differs_from_libphonenumber_only_as_accepted():
    metadata = python_module("phonenumbers").PhoneMetadata.short_metadata_for_region
    short_numbers = " ".join(str(value).zfill(length)
                             for length in range(2, 6) for value in range(10**length))
    differences, wrong_credit, compared = {}, [], set()
    for (mcc, *_), regions, rows in countries():
        patterns = [found.emergency.national_number_pattern
                    for found in map(metadata, regions) if found and found.emergency]
        pattern = re.compile(rf"\b(?:{'|'.join(patterns) or '(?!)'})\b")
        listed = {number.replace("x", "5"): sources for number, _, _, sources, _ in rows}
        theirs = {*pattern.findall(short_numbers), *filter(pattern.fullmatch, listed)}
        ours = {number for number, routing in routings(mcc).items() if routing == "emergency"}
        if missing := theirs - ours - set(ANDROID_NORMAL.get(mcc, "").split()):
            differences[mcc] = missing
        # The build wants a reason in each row without an L, which covers what only we have.
        wrong_credit += [(mcc, number) for number, sources in listed.items()
                         if ("L" in sources) != (number in theirs)]
        compared.update(regions)
    assert differences == {mcc: set(text.split()) for mcc, text in ACCEPTED_DIFFERENCES.items()}
    assert wrong_credit == []
    regions = python_module("phonenumbers.shortnumberinfo").SUPPORTED_SHORT_REGIONS
    assert {region for region in regions if metadata(region).emergency} - compared == set()


@pytest.mark.parametrize("mcc", ANDROID_NORMAL)
def test_what_android_routes_as_an_ordinary_call_is_no_emergency(mcc):
    expected = dict.fromkeys(ANDROID_NORMAL[mcc].split(), "normal")
    ours = routings(mcc)
    assert {number: ours.get(number) for number in expected} == expected


def test_every_mcc_that_wireshark_knows_has_its_country():
    values = subprocess.run([program("tshark"), "-G", "values"], capture_output=True, check=True)
    # From Wireshark 4.4, e212.mcc is text, and only other fields show its table of names.
    named = set(re.findall(rb"^V\t(?:e212|eap\.identity)\.mcc\t([2-7]\d\d)\t(?!Unassigned)",
                           values.stdout, re.M))
    assert len(named) > 200
    ours = {mcc for mccs, _, _ in countries() for mcc in mccs}
    assert {mcc.decode() for mcc in named} - ours == set()


def test_a_country_is_shown_without_a_daemon():
    assert routings("235") == {"112": "emergency", "911": "emergency", "999": "emergency"}
    assert routings("724").items() >= {"190": "emergency", "192": "normal"}.items()
    text = run_numbers("--mcc", "440").stdout
    assert "440 (Japan)" in text
    assert ["110", "urn:service:sos.police", "police", "country", "emergency"] in [
        line.split() for line in text.splitlines()]

    unknown = run_numbers("--mcc", "001")
    assert (unknown.returncode, "no MCC 001" in unknown.stderr) == (0, True)
    for bad in ("GB", "23410", ""):
        refused = run_numbers("--mcc", bad)
        assert (refused.returncode, "is not an MCC" in refused.stderr) == (2, True)


def compile_table(folder, content):
    (folder / "table.txt").write_bytes(content)
    return subprocess.run([program("cmake"), "-DTABLE=table.txt", "-DOUTPUT=table.inc", "-P",
                           FOLDER / "compile_country_table.cmake"],
                          cwd=folder, capture_output=True, text=True)


GOOD = "# A [comment; of sorts\n\ncountry 234,235 GB United Kingdom\n  999 all emergency AL\n"


@pytest.mark.parametrize("line, cause", [
    ("  110 police emergency", "a row has a number"),
    ("  11O police emergency AL", "a number is"),
    ("  11x police emergency AL", "a number is"),
    ("  110 polcie emergency AL", "the service is"),
    ("  110 police urgent AL", "the routing is"),
    ("  110 police emergency Kept.", "the sources are"),
    ("  110 police emergency A", "needs a reason"),
    ("  999 police normal AL", "has that number already"),
    ("  112 any normal AL", "always emergency"),
    ("country 235 JE Jersey", "MCC 235 is also on line 3"),
    ("country 23 JE Jersey", "an MCC is"),
    ("country 236, JE Jersey", "an MCC is"),
    ("country 236 Jersey", "country MCCS REGIONS NAME"),
    ('country 236 JE Jer"sey', "a name may hold"),
])
def test_a_malformed_row_fails_the_build(tmp_path, line, cause):
    result = compile_table(tmp_path, (GOOD + line).encode())
    assert result.returncode != 0
    assert re.search(f"table.txt:5: .*{cause}", result.stderr), result.stderr


def test_the_table_may_be_saved_as_editors_save_it(tmp_path):
    outputs = set()
    for text in (GOOD, "\ufeff" + GOOD, GOOD.replace("\n", " \r\n"), GOOD.replace("  ", "\t"),
                 GOOD.replace("9 ", "9\u00a0")):
        assert compile_table(tmp_path, text.encode()).stderr == ""
        outputs.add((tmp_path / "table.inc").read_text())
    assert len(outputs) == 1
    assert "Save it as UTF-8" in compile_table(tmp_path, GOOD.encode("utf-16")).stderr
    assert "NUL" in compile_table(tmp_path, f"{GOOD}\0{GOOD}".encode()).stderr
