"""A user's own profile, and its table of objects."""

import json
import re
import shutil
import subprocess
import sys

import pytest

from meterbench.lab.object_table import read_object_table
from meterbench.runner.bench_files import ROOT
from meterbench.user_input import UsageError

EXAMPLE = ROOT / "lab_config" / "example-profile"
TABLE = (EXAMPLE / "acme" / "objects.csv").read_text()


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(EXAMPLE, tmp_path / "lab")


def meterbench(folder, *arguments):
    command = [sys.executable, "-m", "meterbench", *arguments, "--lab", "lab.toml"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_the_example_runs_on_workers_and_reaches_the_reports(folder):
    done = meterbench(folder, "run", "--only", "acme", "--only", "dlms-clock", "--out", "out", "-n", "2")
    assert done.returncode == 0, done.stdout + done.stderr
    cases = json.loads((folder / "out" / "results.json").read_text())["cases"]
    assert {(case["profile"], case["verdict"]) for case in cases} == {("acme", "pass"), ("dlms", "pass")}
    assert "Each opening is counted once" in (folder / "out" / "report.html").read_text()


def test_what_the_model_calls_unsafe_is_not_written(folder):
    with (folder / "acme" / "objects.toml").open("a") as file:
        file.write('active-import = { unsafe = ["value"] }\n')
    only = ("--only", "ACME-3.2", "--only", "dlms-sweep-write-rights[management]")
    done = meterbench(folder, "run", *only, "--out", "out")
    assert done.returncode == 0, done.stdout + done.stderr
    cases = json.loads((folder / "out" / "results.json").read_text())["cases"]
    traces = [(folder / "out" / case["trace"]).read_text() for case in cases if "[management]" in case["id"]]
    written = [set(re.findall(r"SET 1\.0\.1\.8\.0\.255.* attribute (\d)", trace)) for trace in traces]
    assert written == [{"1", "3"}, {"1", "3"}]


def test_the_example_is_listed_covered_and_proven(folder):
    listed = json.loads(meterbench(folder, "list", "--only", "acme", "--json").stdout)
    covered = {each["id"]: each["status"] for each in json.loads(meterbench(folder, "coverage", "--json").stdout)}
    proof = meterbench(folder, "prove", "--only", "acme")
    assert "acme-door-count" in [case["id"] for case in listed]
    assert (covered["ACME-4.1"], covered["ACME-5.1"]) == ("covered", "manual")
    assert proof.returncode == 0 and "Proven: 8 of 8" in proof.stdout


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("profile.toml", 'extends = "dlms"', 'extends = "dlsm"', "did you mean 'dlms'"),
        ("profile.toml", 'name = "acme"', 'name = "idis"', "already has the profile idis"),
        ("profile.toml", "ACME-4.1", "DLMS-4.1", "does not start with ACME-"),
        ("objects.csv", "cabinet-door", "cabinet-dor", "did you mean 'cabinet-door'"),
        ("objects.toml", "acme-door-counter", "acme-door-count", "did you mean 'acme-door-counter'"),
        ("objects.toml", "door-openings", "door-opening", "object door-opening of acme: it has no 'class'"),
        ("faults/door.py", "import DoorCounter", "import Door", "door.py does not load: ImportError"),
        ("features/door.feature", "@req:ACME-4.1", "@req:ACME-4.2", "door.feature, line 5: unknown requirement"),
    ],
)
def test_a_mistake_in_the_folder_is_named(folder, file, old, new, message):
    path = folder / "acme" / file
    path.write_text(path.read_text().replace(old, new))
    done = meterbench(folder, "list")
    assert done.returncode == 2 and message in done.stderr, done.stderr


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "objects.csv").write_bytes(text.encode(encoding))
    return read_object_table(tmp_path / "objects.csv")["objects"]


def test_the_table_says_what_its_cells_do(tmp_path):
    assert read(tmp_path, TABLE)["display-time"] == {
        "class": 3,
        "obis": "0.0.96.60.0.255",
        "types": {"value": "long-unsigned"},
        "defaults": {"value": 80},
        "scaler": -1,
        "unit": "s",
        "rights": {"*": "public:r management:r", "value": "public:r management:rw"},
    }


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("sep=;\r\n" + TABLE.replace(",", ";").replace("\n", "\r\n"), "utf-8-sig"),
        (TABLE.replace(",", "\t"), "utf-16"),
        ("Objects, edition 2\n\n" + TABLE.replace("\nSupply", "\n,,,\nIdentity\nSupply"), "utf-8"),
        (TABLE.replace("Set at", "D\xe9fini \xe0"), "cp1252"),
        (TABLE.replace("RW", "Get / Set").replace("-1", "\N{MINUS SIGN}1").replace(",80,", ",80.0,"), "utf-8"),
        (TABLE.replace("Class,OBIS", "IC,Logical name").replace("1-0:1.8.0.255", "0100010800ff"), "utf-8"),
    ],
)
def test_a_table_as_spreadsheets_save_it_reads_like_the_clean_one(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == read(tmp_path, TABLE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",80,", ',"1,000",', "line 5: '1,000' is not a whole number"),
        (",80,", ",70000,", "line 5: the default '70000' does not fit"),
        ("Management", "Managment", "did you mean 'management'"),
        ("Supply point", "D\xe9bit", "line 4: a letter is not in UTF-8"),
        ("0-0:96.1.9.255", "00:01:09", "line 4: '00:01:09' is not an OBIS code"),
        ("reset,,,,,,-,-", "reset,,,,,,-,RW", "line 3: the right r does not fit a method"),
        ("0-0:96.60.1.255", "0-0:96.1.9.255", "line 6: 0.0.96.1.9.255 has a second row"),
        ("Name,Class", "PK\x03\x04", "is a workbook"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_line(tmp_path, old, new, message):
    with pytest.raises(UsageError, match=message):
        read(tmp_path, TABLE.replace(old, new), "cp1252")
