"""Which pairs of concentrator and meter a lab's plan has."""

import pytest

from meterbench.results.verdicts import Verdict
from meterbench.runner.bench_files import ROOT
from meterbench.runner.plan import make_plan
from meterbench.runner.run_options import RunOptions
from meterbench.user_input import UsageError

DECLARATIONS = (ROOT / "lab_config" / "declarations").as_posix()
LAB = f"""format = 1
[devices.lone]
declaration = "{DECLARATIONS}/eredes-direct.toml"
emulated = true

[devices.dtc]
declaration = "{DECLARATIONS}/concentrator.toml"
link = "http://127.0.0.1:9/WS_DC/WS_DC.asmx"
id = "ABC0000000001"
allow = ["settings", "data", "supply", "clock"]
#PAIRS
[[devices.dtc.meters]]
id = "ABC0000000101"
declaration = "{DECLARATIONS}/eredes-transformer.toml"
link = "tcp://127.0.0.1:9"

[[devices.dtc.meters]]
id = "ABC0000000102"
declaration = "{DECLARATIONS}/eredes-direct.toml"
link = "tcp://127.0.0.1:9"
secrets.management.password = "text:00000000"
allow = ["settings", "data", "supply", "clock"]
"""


@pytest.fixture
def trials(tmp_path):
    def plan(*only, pairs="", **options):
        (tmp_path / "lab.toml").write_text(LAB.replace("#PAIRS", pairs))
        return {
            each.case.id: each for each in make_plan(RunOptions(tmp_path / "lab.toml", only=only, **options)).trials
        }

    return plan


def test_a_lone_meter_has_gurux_and_a_concentrator_the_chain(trials):
    kinds = {(each.device_name, name.split("-")[1]) for name, each in trials("interop").items()}
    assert kinds == {("lone", "gurux"), ("dtc", "chain")}


def test_each_pair_is_gated_by_its_own_meter(trials):
    planned = trials("interop-chain-disconnect", "interop-chain-tariff", "interop-chain-whole-week")
    assert all(name.endswith(f"[{each.device.meters[0].id}]") for name, each in planned.items())
    assert planned["interop-chain-disconnect[ABC0000000101]"].gate()[0] is Verdict.NOT_APPLICABLE
    assert planned["interop-chain-tariff[ABC0000000101]"].gate()[0] is Verdict.NOT_RUN
    assert planned["interop-chain-disconnect[ABC0000000102]"].gate() is None
    assert "the lab has no whole-week" in planned["interop-chain-whole-week[ABC0000000102]"].gate()[1]


def test_only_and_the_lab_file_narrow_the_pairs(trials):
    assert list(trials("interop-chain-week[abc0000000102]")) == ["interop-chain-week[ABC0000000102]"]
    assert len(trials("interop-chain-week[ABC0000000102]", "interop-chain-tariff")) == 3
    assert list(trials("interop-chain-week", pairs='pairs = ["ABC0000000101"]')) == [
        "interop-chain-week[ABC0000000101]"
    ]
    assert trials("interop-chain-week", pairs="pairs = []") == {}


def test_a_meter_that_is_in_no_pair_is_refused(trials):
    with pytest.raises(UsageError, match="unknown paired meter"):
        trials("interop-chain-week[ABC0000000103]")
    with pytest.raises(UsageError, match="ABC0000000103 is not among"):
        trials("interop", pairs='pairs = ["ABC0000000103"]')


def test_a_waiver_may_name_one_pair(trials, tmp_path):
    waiver = 'case = "interop-chain-week[ABC0000000101]"\nreason = "Known"\nexpires = 2999-01-01'
    (tmp_path / "waivers.toml").write_text(f"format = 1\n[[waivers]]\n{waiver}")
    names = trials("interop-chain-week")
    (waived,) = make_plan(RunOptions(tmp_path / "lab.toml", waivers=tmp_path / "waivers.toml")).waivers
    assert [waived.covers(name, "dtc") for name in names] == [True, False]
