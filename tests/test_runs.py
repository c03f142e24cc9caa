"""Runs of the emulated lab, and what they leave behind."""

import json
import shlex
import sys

import pytest
from conftest import PROJECT, lab_with
from lxml import etree, html

from meterbench.results import html as html_report
from meterbench.results import junit, traceability
from meterbench.results.record import RunRecord
from meterbench.results.text import case_text


def allure_results(folder):
    return [json.loads(path.read_text()) for path in (folder / "allure-results").glob("*-result.json")]


def test_a_fault_is_shown_as_the_readme_shows_it_and_its_rerun_line_works(bench):
    done = bench("run", "--only", "han-rearm-locked", "--fault", "no-rearm-lock")
    failure = done.out[done.out.index("FAIL ") :].split("\n\n")[0]
    assert (done.status, done.record["verdict"], "Traceback" in done.out) == (1, "fail", False)
    assert failure in (PROJECT / "README.md").read_text()
    assert bench(*shlex.split(failure.split("rerun")[1])[1:]).status == 1


def test_all_reports_of_a_run_agree(bench, tmp_path):
    lab = lab_with(tmp_path, "bte-direct", "bte-transformer")
    only = ("--only", "han-rearm-success", "--only", "han-rearm-absent-on-transformer")
    done = bench("run", *lab, *only, "--fault", "rearm-on-transformer-meter")
    verdicts = sorted(case["verdict"] for case in done.record["cases"])
    suites = etree.parse(done.folder / "junit.xml").getroot()
    page = html.parse(done.folder / "report.html")
    assert verdicts == ["fail", "not-applicable", "not-applicable", "pass"]
    assert [suites.get(name) for name in ("tests", "failures", "errors", "skipped")] == ["4", "1", "0", "2"]
    assert [each.text_content() for each in page.xpath("//div[@class='headline']/span")] == [
        "fail",
        "1 pass",
        "1 fail",
        "2 not-applicable",
    ]
    assert sorted(result["status"] for result in allure_results(done.folder)) == ["failed", "passed"]
    assert all(case["reason"] for case in done.record["cases"] if case["verdict"] != "pass")
    options = {
        device["name"]: next((each for each in device["options"] if each["option"] == "connection"), None)
        for device in json.loads((done.folder / "declaration.json").read_text())["devices"]
    }
    direct, transformer = options["bte-direct"], options["bte-transformer"]
    assert (direct["declared"], direct["observed"], direct["verified_by"]) == (
        "direct",
        "direct",
        ["han-rearm-success"],
    )
    assert (transformer["declared"], transformer["observed"], transformer["verified_by"]) == (
        "transformer",
        "direct",
        [],
    )


def test_allure_has_the_steps_the_requirements_and_each_message_with_its_validation(bench, tmp_path):
    done = bench("run", *lab_with(tmp_path, "concentrator"), "--only", "dtc-b03-billing-first")
    (result,), (case,) = allure_results(done.folder), done.record["cases"]
    names = [step["name"] for step in result["steps"]]
    attached = [
        each["name"] for step in result["steps"] for each in step.get("attachments", []) if "xml" in each["type"]
    ]
    trace = (done.folder / case["trace"]).read_text()
    assert names[: len(case["steps"])] == [f"{step['keyword']} {step['text']}" for step in case["steps"]]
    assert {label["value"] for label in result["labels"] if label["name"] == "requirement"} == set(case["requirements"])
    assert len(attached) == trace.count("= valid against") > 10
    assert any(name.endswith("(valid against WS_STG.xsd and S27.xsd)") for name in attached)
    assert any(name.endswith("(valid against WS_DC.xsd and B03.xsd)") for name in attached)
    assert "concentrator -> MBH0000000101  ACTION 0.0.10.0.1.255 method 1" in trace
    assert "31 32 33 34 35 36 37 38" not in trace


def test_an_invalid_message_fails_a_case_that_was_looking_at_something_else(bench, tmp_path):
    lab = lab_with(tmp_path, "concentrator")
    (case,) = bench("run", *lab, "--only", "dtc-b03-one-idpet", "--fault", "report-copies-scanned-names").record[
        "cases"
    ]
    assert (case["verdict"], "unknown field Ala" in case["reason"]) == ("fail", True)


def test_a_labs_own_schema_judges_what_the_concentrator_sends(bench, tmp_path):
    (tmp_path / "official").mkdir()
    only_orders = '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="Order"/></xs:schema>'
    (tmp_path / "official" / "S18.xsd").write_text(only_orders)
    heading = "[devices.concentrator]\n"
    lab_with(tmp_path, "concentrator", change=(heading, f'{heading}head_end.schemas = "official"\n'))
    done = bench("run", "--lab", "lab.toml", "--only", "dtc-s18[0,connected,0]", "--only", "dtc-b03-reconnect")
    assert done.verdicts == {"dtc-s18[0,connected,0]": "fail", "dtc-b03-reconnect": "pass"}
    (tmp_path / "official" / "S18.xsd").unlink()
    assert "head_end.schemas" in bench("run", "--lab", "lab.toml").err


def test_a_precondition_that_does_not_hold_is_inconclusive(bench):
    done = bench("run", "--only", "han-rearm-lock-not-extended", "--fault", "no-rearm-lock")
    assert (done.status, done.record["verdict"]) == (3, "inconclusive")


def test_a_run_in_which_nothing_ran_is_incomplete(bench):
    done = bench("run", "--suite", "readonly", "--only", "han-rearm-locked")
    assert (done.status, done.record["verdict"], done.record["cases"]) == (3, "not-run", [])


def test_workers_give_the_same_record_and_a_second_run_leaves_nothing_of_the_first(bench):
    alone = bench("run", "--suite", "smoke", "--only", "idis").verdicts
    assert bench("run", "--suite", "smoke", "--only", "idis", "-n", "2").verdicts == alone
    again = bench("run", "--only", "han-rearm-locked")
    assert len(allure_results(again.folder)) == len(list(again.folder.glob("traces/*/*"))) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "--only", "han-rearm-lokced"], "did you mean 'han-rearm-locked'?"),
        (["run", "--suite", "smok"], "did you mean 'smoke'?"),
        (["run", "--fault", "no-rearm-lok"], "did you mean 'no-rearm-lock'?"),
        (["run", "--lab", "absent.toml"], "cannot read absent.toml"),
        (["run", "--profile", "dlms"], "go together"),
        (["run", "--profile", "dtc", "--link", "http://127.0.0.1:1"], "needs a lab file"),
        (["run", "--profile", "dlms", "--link", "tcp://127.0.0.1:1", "--fault", "no-rearm-lock"], "no emulated device"),
        (["emulate", "idis", "--fault", "no-rearm-lock"], "cannot have the fault"),
        (["emulate", "idsi"], "did you mean 'idis'?"),
        (["validate", "absent.xml"], "cannot read absent.xml"),
        (["decode", "-", "--ek", "00"], "--ek has 1 bytes, not 16"),
    ],
)
def test_wrong_usage_is_status_2_with_its_cause(bench, arguments, message):
    done = bench(*arguments)
    assert (done.status, message in done.err, "Traceback" in done.err) == (2, True, False), done.err


@pytest.mark.parametrize(
    ("extra", "status"), [([], 0), (["--fault", "no-rearm-lock"], 1), (["--suite", "readonly"], 3)]
)
def test_plain_pytest_runs_the_same_cases(bench, extra, status):
    arguments = [PROJECT / "suites", "--lab", PROJECT / "lab_config" / "emulated.toml", "--only", "han-rearm-locked"]
    done = bench(*arguments, *extra, "--out", "run", "-p", "no:cacheprovider", program=[sys.executable, "-m", "pytest"])
    assert done.status == status, done.out + done.err
    applicable = [case for case in done.record["cases"] if case["verdict"] != "not-applicable"]
    assert len(allure_results(done.folder)) == len(applicable)


def test_a_devices_text_stays_text_in_every_report(bench):
    record = RunRecord.model_validate(bench("run", "--only", "han-clock", "--fault", "han-year-low-byte-first").record)
    case = record.cases[0]
    case.reason = case.failure.got = "<script>alert(1)</script>\x1b[2J\x00"
    scripts = html.fromstring(html_report.render(record, traceability.matrix(record))).xpath("//script")
    assert len(scripts) == 2 and not any("<script>" in each.text for each in scripts)
    assert "<script>" in etree.fromstring(junit.render(record)).find(".//failure").get("message")
    assert "\x1b" not in case_text(case)


def test_the_han_rearm_passes_on_the_wall_clock(bench):
    only = ("han-rearm-success", "han-rearm-not-ready", "han-rearm-internal-error", "EREDES-R133")
    done = bench("run", *(f"--only={each}" for each in only), "--real-time", "-n", "5")
    assert done.status == 0, done.out
    assert next(case["seconds"] for case in done.record["cases"] if case["id"] == "han-rearm-unlocked") > 16
