"""The E-REDES scenarios pass what the specification permits, and read their tables as written."""

import sys
from pathlib import Path

import pytest
from conftest import DECLARATIONS, PROJECT

VARIANTS = [sys.executable, Path(__file__).with_name("variants_of_eredes.py")]


def test_a_pattern_gives_its_codes_in_the_order_written(monkeypatch):
    monkeypatch.syspath_prepend(PROJECT)
    from steps.eredes.tables import codes

    assert [str(each) for each in codes("1.0.{5,8}.8.{1-2,0}.255")] == [
        f"1.0.{c}.8.{e}.255" for c in (5, 8) for e in (1, 2, 0)
    ]


@pytest.mark.parametrize(
    ("declaration", "faults", "cases", "warned"),
    [
        (
            "eredes-direct",
            ["power-cut-to-limit", "model-code-as-text", "percentage-of-neutral"],
            ["power-beyond-limit", "model-code", "neutral-limit", "neutral-time"],
            {"eredes-power-beyond-limit", "eredes-model-code"},
        ),
        (
            "eredes-transformer",
            ["change-within-a-sample", "plc-reset-minutes-late", "mode-0-refuses"],
            ["load-change", "plc-automatic-reset", "output-mode-0"],
            set(),
        ),
    ],
)
def test_lawful_meters_pass(bench, tmp_path, declaration, faults, cases, warned):
    device = f'[devices.meter]\ndeclaration = "{DECLARATIONS.as_posix()}/{declaration}.toml"\nemulated = true\n'
    (tmp_path / "lab.toml").write_text(f"format = 1\ntimeouts.reply = 30\n{device}")
    flags = [*(f"--only=eredes-{case}" for case in cases), *(f"--fault={name}" for name in faults)]
    done = bench("run", "--lab", "lab.toml", *flags, program=VARIANTS)
    ran = [case for case in done.record["cases"] if case["verdict"] != "not-applicable"]
    assert {case["verdict"] for case in ran} == {"pass"}, done.out
    assert {case["id"].partition("[")[0] for case in ran} == {f"eredes-{case}" for case in cases}
    assert {case["id"].partition("[")[0] for case in ran if case["warnings"]} == warned
