"""The examples in the docs run as they are written, and their references lead somewhere."""

import re
import runpy

from harness import REPOSITORY


def test_the_example_scenario(lab):
    example = runpy.run_path(REPOSITORY / "docs/examples/test_visitor.py")
    example["test_a_visitor_learns_that_it_roams"](lab)


def test_the_conformance_table_names_tests_that_exist():
    def text_of(pattern):
        return "".join(path.read_text() for path in REPOSITORY.glob(pattern))

    rows = "".join(re.findall(r"^\|.*", text_of("docs/conformance.md"), re.MULTILINE))
    lab_tests, cases = re.findall(r"`(\w+_\w+)`", rows), re.findall(r'"(.+?)"', rows)
    lab_source, unit_source = text_of("tests/*/test_*.py"), text_of("tests/**/*_test.cc")
    assert lab_tests and cases
    assert [name for name in lab_tests if f"def test_{name}(" not in lab_source] == []
    assert [name for name in cases if f'"{name}"' not in unit_source] == []


def test_links_lead_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]

    broken = []
    for page in [REPOSITORY / "README.md", *REPOSITORY.glob("docs/**/*.md")]:
        for path, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
