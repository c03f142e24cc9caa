"""What is done with a run's record: report, diff, waivers, the checklist, the label and the seal."""

import csv
import json
import shutil

import pytest
from conftest import DECLARATIONS, PROJECT
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from lxml import etree

from meterbench.lab.declaration import Declaration
from meterbench.lab.toml_files import read_model
from meterbench.results import seal
from meterbench.results.idis_label import label_of
from meterbench.results.record import CaseRecord
from meterbench.specs.requirements import register

RELEASED = PROJECT / "tests" / "records"
LOCKED = ("--only", "han-rearm-locked")
FAULT = ("--fault", "no-rearm-lock")


def lab(tmp_path, declaration, more=""):
    text = f"format = 1\n[devices.meter]\ndeclaration = '{DECLARATIONS / declaration}'\nemulated = true\n{more}"
    (tmp_path / "lab.toml").write_text(text)
    return "--lab", tmp_path / "lab.toml"


@pytest.mark.parametrize("record", sorted(RELEASED.glob("*.json")), ids=lambda path: path.stem)
def test_a_record_of_each_released_format_is_rendered_whole(bench, tmp_path, record):
    assert bench("report", record, "--out", "again").status == 0
    cases = json.loads(record.read_text())["cases"]
    with (tmp_path / "again" / "traceability.csv").open(encoding="utf-8-sig", newline="") as file:
        listed = {(row["device"], row["case"], row["verdict"]) for row in csv.DictReader(file) if row["case"]}
    assert listed == {(case["device"], case["id"], case["verdict"]) for case in cases}
    assert "FAIL han-rearm-locked" in (tmp_path / "again" / "report.html").read_text()
    assert bench("diff", record, record).status == 0


def test_report_renders_the_same_files_from_the_record_alone(bench, tmp_path):
    done = bench("run", *lab(tmp_path, "eredes-direct.toml"), *LOCKED, *FAULT)
    assert bench("report", done.folder, "--out", "again").status == 0
    for name in ("report.html", "declaration.html", "declaration.json", "junit.xml", "traceability.csv"):
        assert (tmp_path / "again" / name).read_bytes() == (done.folder / name).read_bytes()
    assert done.record["devices"][0]["identity"]["serial number"] == "0000000001"
    assert "lab.toml" in done.record["inputs"]


@pytest.mark.parametrize(("text", "message"), [("[1]", "not a run's record"), ('{"format": 2}', "has format 2")])
def test_a_file_that_is_no_record_is_refused(bench, tmp_path, text, message):
    (tmp_path / "results.json").write_text(text)
    done = bench("report", ".")
    assert done.status == 2 and message in done.err


def changed(tmp_path, change):
    record = json.loads((RELEASED / "format-1.json").read_text())
    change(record, next(case for case in record["cases"] if case["verdict"] == "pass"))
    (tmp_path / "changed.json").write_text(json.dumps(record))
    return tmp_path / "changed.json"


def test_a_cell_that_looks_like_a_formula_stays_text(bench, tmp_path):
    record = changed(tmp_path, lambda _, case: case.update(reason="\t=cmd|' /C calc'!A0;=1+1\n@SUM(1)"))
    bench("report", record, "--out", "again")
    assert "\"'=cmd|' /C calc'!A0;'=1+1 @SUM(1)\"" in (tmp_path / "again" / "traceability.csv").read_text()


@pytest.mark.parametrize(
    ("verdict", "status", "heading"),
    [("fail", 1, "regressions"), ("inconclusive", 3, "lost_passes"), ("not-applicable", 0, "lost_passes")],
)
def test_diff_tells_what_became_of_a_pass(bench, tmp_path, verdict, status, heading):
    done = bench(
        "diff", RELEASED / "format-1.json", changed(tmp_path, lambda _, c: c.update(verdict=verdict)), "--json"
    )
    assert (done.status, [each["after"] for each in done.json[heading]]) == (status, [verdict])


def test_diff_shows_a_fix_and_a_change_of_declaration(bench, tmp_path):
    def worsen(record, case):
        case["verdict"] = "fail"
        next(each for each in record["devices"] if each["name"] == "bte-direct")["declared"]["connection"] = None

    done = bench("diff", changed(tmp_path, worsen), RELEASED / "format-1.json")
    assert done.status == 0 and "connection: none -> direct" in done.out and "Fixes: 1." in done.out


@pytest.mark.parametrize(
    ("expires", "fault", "status", "state"),
    [("9999-12-31", FAULT, 0, "applied"), ("'2020/1/31'", FAULT, 1, "expired"), ("9999-12-31", (), 0, "needless")],
)
def test_a_waiver_changes_the_exit_status_and_never_the_verdict(bench, tmp_path, expires, fault, status, state):
    waiver = f"format = 1\n[[waivers]]\ncase = 'han-rearm-locked'\nreason = 'known'\nexpires = {expires}"
    (tmp_path / "waivers.toml").write_text(waiver)
    done = bench("run", *lab(tmp_path, "eredes-direct.toml"), *LOCKED, *fault, "--waivers", "waivers.toml")
    assert (done.status, done.record["waivers"][0]["state"]) == (status, state)
    assert done.record["verdict"] == done.verdicts["han-rearm-locked"] == ("fail" if fault else "pass")
    assert etree.parse(done.folder / "junit.xml").getroot().get("failures") == str(status)
    assert ("waiver of han-rearm-locked" in done.out) == (state != "applied")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("case = 'han-rearm-lockd'\nexpires = 2030-01-01", "did you mean 'han-rearm-locked'"),
        ("case = 'han-rearm-locked'\nexpires = '01/02/2030'", "with the year first"),
    ],
)
def test_a_doubtful_waiver_is_refused(bench, tmp_path, line, message):
    (tmp_path / "waivers.toml").write_text(f"format = 1\n[[waivers]]\nreason = 'known'\n{line}")
    done = bench("run", *LOCKED, "--waivers", "waivers.toml")
    assert done.status == 2 and message in done.err


def test_an_operator_answers_the_checklist_that_a_run_wrote(bench, tmp_path):
    first = bench("run", *lab(tmp_path, "eredes-direct.toml"), *LOCKED)
    form = (first.folder / "checklists" / "meter.toml").read_text()
    questions = [item["requirement"] for item in first.record["devices"][0]["checklist"]]
    assert first.status == 0 and {register()[name].status for name in questions} == {"manual"}
    (tmp_path / "answers.toml").write_text(
        form.replace('answer = ""', 'answer = "No"', 1).replace('r = ""', 'r = "yes"')
    )
    second = bench("run", *lab(tmp_path, "eredes-direct.toml", "checklist = 'answers.toml'"), *LOCKED)
    assert (second.status, second.record["verdict"]) == (1, "fail")
    assert f"FAIL {questions[0]} on meter" in second.out
    assert etree.parse(second.folder / "junit.xml").getroot().get("failures") == "1"


@pytest.mark.parametrize(
    ("verdict", "needs", "whole", "label"),
    [
        ("pass", [], True, "IDIS 2DLM"),
        ("pass", [], False, None),
        ("fail", ["extensions=l"], True, "IDIS 2DM"),
        ("not-run", ["extensions=d"], True, "IDIS 2LM"),
        ("not-run", [], True, None),
        ("fail", ["ntp"], True, None),
    ],
)
def test_the_label_is_what_the_results_support(verdict, needs, whole, label):
    facts = {"id": "", "device": "", "requirements": [], "title": "", "profile": "idis", "feature": ""}
    case, over_ip = (CaseRecord(verdict=v, needs=n, **facts) for v, n in ((verdict, needs), ("pass", ["link=wrapper"])))
    declaration = read_model(DECLARATIONS / "idis.toml", Declaration)
    assert label_of(declaration, [case, over_ip], whole).supported == label
    assert label_of(declaration, [case], whole).supported is None


def test_a_declaration_that_claims_little_earns_no_label():
    label = label_of(Declaration(format=1, profiles=["idis"]), [], True)
    assert label.supported is None and "lacks phases" in label.remarks[0]


def write_keys(folder, name):
    key, pem = Ed25519PrivateKey.generate(), serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / f"{name}.pem").write_bytes(private)
    (folder / f"{name}.pub").write_bytes(
        key.public_key().public_bytes(pem, serialization.PublicFormat.SubjectPublicKeyInfo)
    )


def test_acceptance_seals_its_folder_and_verify_names_each_change(bench, tmp_path):
    write_keys(tmp_path, "lab")
    write_keys(tmp_path, "stranger")
    (tmp_path / "bare.toml").write_text("format = 1\nprofiles = ['interop']")
    accept = ("run", *lab(tmp_path, tmp_path / "bare.toml"), "--suite", "acceptance")
    assert [bench(*accept, *more).status for more in (LOCKED, ("--waivers", "any.toml"))] == [2, 2]
    done = bench(*accept, "--sign", "lab.pem")
    assert (done.status, bench("verify", "run", "--key", "lab.pub").status) == (0, 0)
    assert "another key" in bench("verify", "run", "--key", "stranger.pub").out
    assert [bench(*command).status for command in (accept, ("report", "run"))] == [2, 2]

    forged = shutil.copytree(done.folder, tmp_path / "forged")
    (forged / "report.html").write_text("all is well")
    (forged / "junit.xml").rename(forged / "traces" / "junit.xml")
    broken = bench("verify", "forged")
    lines = ["removed: junit.xml", "changed: report.html", "added: traces/junit.xml", "The seal is broken."]
    assert (broken.status, broken.out.splitlines()) == (1, lines)
    seal.seal(forged, None)
    assert "the signature does not hold" in bench("verify", "forged").out
    (forged / "manifest.sig").unlink()
    assert [bench("verify", "forged", *key).status for key in ((), ("--key", "lab.pub"))] == [0, 1]
