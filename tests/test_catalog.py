import re
import subprocess
import sys

import pytest
from conftest import PROJECT

from meterbench.emulators.faults import FAULTS
from meterbench.runner.bench_files import ROOT
from meterbench.runner.catalog import catalog
from meterbench.runner.selection import select
from meterbench.user_input import UsageError

FEATURE = """Feature: A feature
  @id:one @req:DLMS-clock @needs:client=public @changes:clock @catches:dlms-version-5
  Scenario: First
    Then something holds
"""


@pytest.mark.parametrize(
    ("good", "bad", "message"),
    [
        ("@req:DLMS-clock", "@req:DLMS-clok", "did you mean 'DLMS-clock'?"),
        ("@needs:client", "@needs:clent", "unknown need"),
        ("=public", "=publik", "unknown client value"),
        ("@changes:clock", "@changes:time", "unknown kind of change"),
        ("version-5", "version-4", "unknown fault"),
        ("@needs:", "@need:", "unknown tag"),
        ("@id:one", "", "needs one @id:"),
        (" @catches:dlms-version-5", "", "needs a @req:, a @catches: and a Then step"),
        ("holds\n", "holds\n" + FEATURE.partition("\n")[2], "same name"),
        ("holds\n", "holds\n" + FEATURE.partition("\n")[2].replace("First", "Second"), "two cases have the id one"),
    ],
)
def test_a_wrong_tag_stops_the_reading(tmp_path, good, bad, message):
    (tmp_path / "dlms").mkdir()
    (tmp_path / "dlms" / "a.feature").write_text(FEATURE.replace(good, bad))
    with pytest.raises(UsageError) as raised:
        catalog(tmp_path)
    assert message in str(raised.value)


def test_every_fault_is_caught_by_a_case_or_serves_as_a_defect():
    steps = " ".join(step.text for case in catalog() for step in case.steps)
    caught = {name for case in catalog() for name in case.faults}
    for feature in (ROOT / "lab_config").rglob("*.feature"):
        caught |= set(re.findall(r"@catches:(\S+)", feature.read_text()))
    assert [name for name in FAULTS if name not in caught and f"the defect {name}" not in steps] == []


def ids(*only, suite="precert"):
    return {case.id for case in select(suite, only)}


def test_only_takes_a_case_an_outline_a_requirement_a_section_or_a_profile():
    assert ids("han-rearm-locked") == {"han-rearm-locked"}
    assert ids("han-rearm-control-mode[3]") == {"han-rearm-control-mode[3]"}
    assert len(ids("han-rearm-control-mode")) == 6
    assert ids("eredes-r070") == {"han-rearm-event", "han-rearm-refused-no-event"}
    assert ids("DTC-7.2.3.4-f") < ids("DTC-7.2.3.4") <= ids("DTC-7.2") < ids("dtc", "interop")
    assert ids("han") and all(name.startswith("han-") for name in ids("han"))
    assert all(name.startswith("eredes-") for name in ids("eredes"))


def test_the_readonly_suite_changes_nothing():
    assert select("readonly")
    assert [case.id for case in select("readonly") if case.changes] == []


def test_list_and_coverage_agree(bench):
    cases, entries = bench("list", "--json").json, bench("coverage", "--json").json
    assert all(case.keys() >= {"id", "title", "profile", "requirements", "faults"} for case in cases)
    for entry in entries:
        covering = [case["id"] for case in cases if entry["id"] in case["requirements"]]
        assert (entry["cases"], entry["status"] == "covered") == (covering, bool(covering))
        assert entry["summary"] and (covering or entry["reason"])


def test_the_readme_has_the_counts_that_the_commands_give():
    readme = (PROJECT / "README.md").read_text()
    counted = subprocess.run(
        [sys.executable, "-m", "benchmarks.headlines"], cwd=PROJECT, capture_output=True, text=True
    )
    *rows, summary = counted.stdout.splitlines()
    assert summary in readme
    for profile, cells in (row.split(": ") for row in rows):
        assert re.search(rf"^\| `{profile}` \|[^|]*{re.escape(cells)}$", readme, re.MULTILINE), (profile, cells)
