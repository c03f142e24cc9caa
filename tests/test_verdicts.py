"""Tests of the tests: a lawful device passes, the bench's own bug is an error, and prove can fail."""

import sys
from pathlib import Path

import pytest
from conftest import DECLARATIONS

VARIANTS = [sys.executable, Path(__file__).with_name("variants_of_emulators.py")]


@pytest.mark.parametrize(
    ("profile", "behaviours"),
    [
        ("idis", ["alarms-clear-by-themselves"]),
        ("han", ["lock-in-whole-seconds"]),
        (
            "dtc",
            [
                "compressed-reports",
                "repeats-the-entry-at-the-pointer",
                "maximums-on-the-record",
                "refuses-an-order-for-the-present-state",
            ],
        ),
    ],
)
def test_other_lawful_behaviour_passes(bench, profile, behaviours):
    faults = (f"--fault={name}" for name in behaviours)
    done = bench("run", "--suite", "smoke", "--only", profile, *faults, program=VARIANTS)
    assert done.status == 0, done.out


def test_a_bug_in_the_bench_is_an_error_and_not_the_devices_fail(bench, tmp_path):
    device = f'[devices.meter]\ndeclaration = "{DECLARATIONS.as_posix()}/dlms.toml"\nemulated = true\n'
    (tmp_path / "lab.toml").write_text(f"format = 1\ntimeouts.reply = 1\n{device}")
    done = bench("run", "--lab", "lab.toml", "--only", "dlms-clock", "--fault", "emulator-crashes", program=VARIANTS)
    assert (done.status, done.verdicts) == (3, {"dlms-clock": "error"})
    assert "ZeroDivisionError" in done.out


def test_a_clock_with_a_hardware_fault_is_not_taken_for_one_that_is_not_offered(bench):
    done = bench("run", "--only", "dlms-clock", "--fault", "clock-has-hardware-fault", program=VARIANTS)
    assert {case["verdict"] for case in done.record["cases"]} == {"inconclusive"}


def test_prove_reports_a_fault_that_is_not_caught(bench):
    done = bench("prove", "--only", "han-rearm-locked", program=VARIANTS)
    assert done.status == 1
    assert "UNPROVEN han-rearm-locked against rearm-lock-10-seconds" in done.out
    assert "Proven: 1 of 2" in done.out


def test_prove_takes_the_sound_verdicts_from_an_earlier_run_only_where_it_has_them(bench):
    bench("run", "--only", "han-rearm-locked")
    done = bench("prove", "--only", "han-rearm-locked", "--only", "dlms-clock", "--sound", "run")
    assert done.status == 1 and "UNPROVEN dlms-clock" in done.out and "UNPROVEN han-" not in done.out
