"""The object sweep and the generated cases: their data, their restraint, and lawful meters that must pass."""

import re
import shlex
import sys
from pathlib import Path

import pytest
from conftest import DECLARATIONS, PROJECT, emulated_device
from hypothesis import given, strategies

from meterbench.clock import VirtualClock
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.registers import EnergyRegister
from meterbench.protocols.dlms import apdu
from meterbench.protocols.dlms.access_rights import rights
from meterbench.protocols.dlms.attribute_types import mismatch
from meterbench.protocols.dlms.damage import KINDS, Damage, can_only_read
from meterbench.protocols.dlms.data import NULL, DataType, array, enum, integer, octet_string, structure, unsigned
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.services import GetRequest, Reference
from meterbench.runner.run_options import DEFAULT_SEED
from meterbench.runner.selection import select
from meterbench.specs.interface_classes import interface_class, interface_classes, named_types
from meterbench.specs.object_model import object_model

VARIANTS = [sys.executable, Path(__file__).with_name("variants_of_objects.py")]
READING_SWEEP = ["dlms-sweep-types[public]", "dlms-sweep-read-rights[public]", "dlms-sweep-list-read"]


@pytest.fixture
def run_on(bench, tmp_path):
    """Runs cases on one emulated meter."""

    def run(declaration, cases, *faults, reply=30):
        device = f'[devices.meter]\ndeclaration = "{DECLARATIONS.as_posix()}/{declaration}.toml"\nemulated = true\n'
        (tmp_path / "lab.toml").write_text(f"format = 1\ntimeouts.reply = {reply}\n{device}")
        flags = [*(f"--only={case}" for case in cases), *(f"--fault={name}" for name in faults)]
        return bench("run", "--lab", "lab.toml", *flags, program=VARIANTS)

    return run


def traces(done):
    return "".join((done.folder / case["trace"]).read_text() for case in done.record["cases"])


def simple_types(notation):
    if isinstance(notation, list):
        return {name for member in notation for name in simple_types(member)}
    if isinstance(notation, dict):
        return simple_types(notation["array"])
    if "|" in notation:
        return simple_types(notation.split(" | "))
    return simple_types(named_types()[notation]) if notation in named_types() else {notation.partition("[")[0]}


def test_the_interface_classes_name_only_real_types_and_their_own_attributes():
    for interface in interface_classes().values():
        assert simple_types(list(interface.types.values())) <= {"any", *(each.label for each in DataType)}
        newest = max(each.version for each in interface_classes().values() if each.id == interface.id)
        named = interface.unsure | interface.settings | interface.secrets
        assert named <= set(interface_class(interface.id, newest).attributes)


def test_a_later_version_adds_to_the_one_before_and_changes_it():
    assert interface_class(64, 1).methods[:3] == ("security_activate", "key_transfer", "key_agreement")
    assert interface_class(23, 0).attributes == interface_class(23, 1).attributes
    assert [interface_class(23, each).types["max_info_field_length_receive"] for each in (0, 1)] == [
        "unsigned",
        "long-unsigned",
    ]
    with pytest.raises(LookupError, match="no version 7 of class 64"):
        interface_class(64, 7)


@pytest.mark.parametrize(
    ("value", "notation", "found"),
    [
        (structure(integer(0), enum(30)), "scaler_unit", None),
        (structure(integer(0), unsigned(30)), "scaler_unit", ((2,), "enum", "unsigned")),
        (array([integer(0), enum(30)]), "scaler_unit", ((), "structure[2]", "array[2]")),
        (octet_string(bytes(5)), "logical_name", ((), "octet-string[6]", "octet-string[5]")),
        (array([]), "windows", None),
        (array([structure(octet_string(bytes(12)), NULL)]), "windows", ((1, 2), "octet-string[12]", "null-data")),
        (NULL, "null-data | selectors", None),
        (array([unsigned(1)]), "null-data | selectors", ((1,), "integer", "unsigned")),
        (enum(1), "null-data | selectors", ((), "null-data or array", "enum")),
    ],
)
def test_a_mismatch_names_the_wrong_part(value, notation, found):
    assert mismatch(value, notation) == found


@pytest.mark.parametrize(
    ("mode", "version", "protection", "read", "write"),
    [
        (0, None, "none", False, False),
        (2, 0, "none", False, True),
        (4, 0, "authenticated", None, None),
        (4, 1, "authenticated", True, False),
        (6, 2, "encrypted", None, None),
        (5, 1, "none", False, None),
        (0x6D, 3, "authenticated-encrypted", True, False),
        (0x6D, 3, "authenticated", None, False),
        (0x13, 3, "authenticated-encrypted", None, None),
    ],
)
def test_an_access_mode_goes_by_the_version_of_the_association(mode, version, protection, read, write):
    assert rights(mode, version, Protection.named(protection)) == (read, write)


def test_the_sweep_changes_nothing_and_reads_no_whole_buffer(run_on):
    done = run_on("eredes-direct", ["DLMS-attribute-types", "DLMS-read-rights", "DLMS-list-equals-single"])
    assert set(done.verdicts.values()) == {"pass"}
    assert not re.search(r"SET |ACTION |GET 1.0.99.1.0.255 attribute 2\n", traces(done))


@pytest.mark.parametrize(
    ("behaviour", "request_note", "not_judged"),
    [("selects-by-range-only", "attribute 2 with selector 1", 0), ("selects-nothing", "the first block of", 1)],
)
def test_without_access_by_entry_a_long_buffer_is_still_not_read_whole(run_on, behaviour, request_note, not_judged):
    done = run_on("dlms", READING_SWEEP[:2], behaviour)
    assert (done.status, len(done.record["cases"][0]["not_judged"])) == (0, not_judged)
    assert request_note in traces(done) and "the block after" not in traces(done)


def test_what_the_bench_does_not_know_or_doubts_fails_nothing(run_on):
    done = run_on("dlms", READING_SWEEP[:1], "clock-of-version-9", "register-holds-a-boolean", "time-zone-is-unsigned")
    (case,) = done.record["cases"]
    assert (case["verdict"], len(case["warnings"])) == ("pass", 2)
    assert case["not_judged"] == ["0.0.1.0.0.255 (class 8): the bench does not know version 9 of this class"]
    assert "Cases judged in part: 1" in (done.folder / "report.html").read_text()


def test_all_findings_are_gathered_and_a_leaked_password_is_masked(run_on):
    cases = ["dlms-sweep-types[reading]", "dlms-sweep-read-rights[reading]"]
    done = run_on("eredes-direct", cases, "scaler-is-unsigned", "time-zone-is-unsigned", "secret-can-be-read")
    failed = [each["subject"] for each in done.record["cases"][0]["steps"][1]["checks"] if each["outcome"] == "failed"]
    scaled = (each.spec for each in EmulatedMeter(emulated_device("bte-direct"), VirtualClock()).every(EnergyRegister))
    registers = [each for each in scaled if "r" in each.rights_of("reading", "scaler_unit")]
    assert set(done.verdicts.values()) == {"fail"}
    assert {subject.split()[0] for subject in failed} == {"0.0.1.0.0.255", *(str(each.obis) for each in registers)}
    assert "31 32 33 34 35 36 37 38" not in " ".join((traces(done) + done.out).split())


def test_other_lawful_behaviour_passes(run_on):
    cases = ["dlms-sweep-list-read", "dlms-generated-damaged-requests", "dlms-generated-ranges"]
    done = run_on("dlms", cases, "register-flickers", "damage-ends-the-association", "compressed-profile")
    assert done.verdicts == dict.fromkeys(cases, "pass"), done.out


def test_a_meter_that_goes_silent_is_inconclusive_and_the_request_is_named(run_on):
    done = run_on("dlms", ["dlms-generated-damaged-requests"], "damage-silences-the-meter", reply=0.5)
    (case,) = done.record["cases"]
    assert (case["verdict"], case["example"]) == ("inconclusive", "the request C0")


@given(strategies.sampled_from(KINDS), strategies.integers(0, 99), strategies.binary(min_size=1, max_size=8))
def test_no_damage_makes_a_write_or_an_action(kind, place, content):
    request = GetRequest(0x40, Reference(object_model("cosem")["device-name"].value)).encode()
    damaged = Damage(kind, place, content).done_to(request)
    message = apdu.decode(damaged)[0]
    assert damaged[0] == request[0] and (message is None or message.service.startswith("get-request"))
    assert not can_only_read(damaged + bytes.fromhex("C301")) and not can_only_read(b"\xc1" + damaged[1:])


def test_generated_cases_are_in_nightly_alone():
    precert, nightly = select("precert"), select("nightly")
    assert [case for case in nightly if not case.nightly] == precert != nightly
    assert not any(case.generated for suite in ("readonly", "smoke") for case in select(suite))


def test_a_failure_shrinks_and_its_seed_alone_decides_the_exchanges(bench, run_on):
    first = run_on("idis", ["dlms-generated-writes"], "refused-write-is-stored")
    (case,), exchanges = first.record["cases"], re.findall(r"= C1.*", traces(first))
    assert case["example"].startswith("long-unsigned 3601 to 0.0.25.9.0.255")
    assert f"seed      {DEFAULT_SEED}" in first.out and case["left_changed"] == []
    again = bench(*shlex.split(case["rerun"])[1:], "-n", "2")
    assert (again.status, re.findall(r"= C1.*", traces(again))) == (1, exchanges)
    assert len(exchanges) > 10 and not (again.folder.parent / ".hypothesis").exists()
    arguments = ["--lab", "lab.toml", "--only", case["id"], "--fault", case["fault"], "--seed", "7", "--out", "run"]
    other = bench(PROJECT / "suites", *arguments, "-p", "no:cacheprovider", program=[sys.executable, "-m", "pytest"])
    (case,) = other.record["cases"]
    assert (case["verdict"], case["seed"], "--seed 7" in case["rerun"]) == ("fail", 7, True)
    assert re.findall(r"= C1.*", traces(other)) != exchanges
