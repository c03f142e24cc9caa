"""The examples, schemas and reference pages of the lab's files, against the code that reads those files."""

import json
import re
import tomllib
from urllib.parse import urlsplit

import jsonschema
import pytest
from conftest import DECLARATIONS, PROJECT

from meterbench.lab.client_secrets import ClientSecrets
from meterbench.lab.declaration import Declaration, DeclaredClient
from meterbench.lab.equipment import EQUIPMENT
from meterbench.lab.hosts import Host
from meterbench.lab.lab_file import Device, HeadEndSettings, Lab, Timeouts
from meterbench.lab.stimulus_settings import StimulusSettings
from meterbench.lab.toml_files import read_model
from meterbench.runner.plan import make_plan
from meterbench.runner.run_options import RunOptions
from meterbench.specs.files import load
from meterbench.specs.obis import Obis
from meterbench.specs.vocabulary import Change
from meterbench.transports.schemes import serial_port

CONFIG = PROJECT / "lab_config"
EXAMPLES = sorted(CONFIG.glob("example-*.toml"))


def validator(kind):
    return jsonschema.Draft202012Validator(json.loads((CONFIG / "schemas" / f"{kind}.json").read_text()))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_an_example_loads_has_cases_to_run_and_allows_no_change(path, monkeypatch):
    for name in re.findall(r"env:(\w+)", path.read_text()):
        monkeypatch.setenv(name, "000102030405060708090A0B0C0D0E0F")
    plan = make_plan(RunOptions(path))
    assert {trial.device_name for trial in plan.runnable} == set(plan.lab.devices)
    assert not [trial.case.id for trial in plan.runnable if trial.case.changes]


@pytest.mark.parametrize("kind", ["lab", "declaration"])
def test_the_stored_schema_is_current(bench, kind):
    remedy = f"meterbench schema {kind} > lab_config/schemas/{kind}.json"
    assert bench("schema", kind).json == validator(kind).schema, remedy


@pytest.mark.parametrize(
    ("kind", "paths"), [("lab", [*EXAMPLES, CONFIG / "emulated.toml"]), ("declaration", list(DECLARATIONS.glob("*")))]
)
def test_the_schemas_take_the_bundled_files(kind, paths):
    judge = validator(kind)
    judge.check_schema(judge.schema)
    assert paths
    for path in paths:
        assert [error.message for error in judge.iter_errors(tomllib.loads(path.read_text()))] == [], path


@pytest.mark.parametrize(
    ("kind", "file", "good", "bad"),
    [
        ("lab", "example-cellular-meter.toml", "timezone =", "zone ="),
        ("lab", "example-cellular-meter.toml", "stimuli.mains", "stimuli.main"),
        ("lab", "example-cellular-meter.toml", "meter_number", "meter"),
        ("lab", "example-cellular-meter.toml", '# allow = ["settings"', 'allow = ["setting"'),
        ("declaration", "declarations/idis.toml", '"gprs"', '"gsm"'),
        ("declaration", "declarations/idis.toml", "clients.cip", "clients.sip"),
    ],
)
def test_the_schemas_find_a_mistake(kind, file, good, bad):
    assert not validator(kind).is_valid(tomllib.loads((CONFIG / file).read_text().replace(good, bad)))


def undocumented(page, words):
    quoted = " ".join(re.findall(r"`([^`\n]+)`", (PROJECT / "docs" / page).read_text()))
    return set(map(str, words)) - set(re.split(r"[^\w-]+", quoted))


def test_the_lab_file_page_names_every_key_stimulus_and_equipment():
    tables = (Lab, Device, Timeouts, Host, HeadEndSettings, ClientSecrets, StimulusSettings, *EQUIPMENT.values())
    keys = [key for table in tables for key in table.model_fields]
    assert undocumented("lab-file.md", [*keys, *load("vocabulary")["stimuli"], *EQUIPMENT, *Change]) == set()


def test_the_declaration_page_names_every_key_profile_client_and_option():
    words = [word for part in ("profiles", "clients", "options") for word in load("vocabulary")[part]]
    assert undocumented("declaration.md", [*Declaration.model_fields, *DeclaredClient.model_fields, *words]) == set()


def test_numbers_and_flags_in_quotes_read_like_plain_ones(tmp_path):
    plain = DECLARATIONS / "idis.toml"
    quoted, count = re.subn(r"(?m)= (\d+|true)$", r'= "\1"', plain.read_text())
    (tmp_path / "quoted.toml").write_text(quoted)
    assert count > 10
    assert read_model(tmp_path / "quoted.toml", Declaration) == read_model(plain, Declaration)


@pytest.mark.parametrize(
    "text",
    [
        "0.0.96.1.10.255",
        " 0-0:96.1.10*255",
        "0-0:96.1.10",
        "0-0:C.1.10",
        "0, 0, 96, 1, 10, 255",
        "0-0-96-1-10-255",
        "0 0 96 1 10 255",
        "000060010aff",
        "0x000060010AFF",
        "00 00 60 01 0A FF",
    ],
)
def test_the_usual_spellings_of_an_obis_code(text):
    assert Obis.parse(text) == bytes([0, 0, 96, 1, 10, 255])


@pytest.mark.parametrize("text", ["1.8.0", "1.0.1.8.0.256", "1.0.1..8.0", "C.0.1.8.0.255", "1.0.1.8.0.255.1", ""])
def test_what_is_no_whole_obis_code_is_refused(text):
    with pytest.raises(ValueError, match="is not an OBIS code"):
        Obis.parse(text)


@pytest.mark.parametrize(
    ("place", "port"),
    [("COM3", "COM3"), ("/com12?baud=300", "COM12"), ("COM3:", "COM3"), ("dev/ttyUSB0", "/dev/ttyUSB0")],
)
def test_the_usual_spellings_of_a_serial_port(place, port):
    assert serial_port(urlsplit(f"optical://{place}")) == port
