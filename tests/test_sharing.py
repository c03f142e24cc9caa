"""What cases share to save time, and that it changes no verdict."""

import re

import pytest
from conftest import lab_with

from meterbench.clock import VirtualClock
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.objects import Denied
from meterbench.lab.lab_file import read_lab
from meterbench.runner.bench_files import EMULATED_LAB
from meterbench.runner.meter_pattern import MeterPattern

SWEEPS = ("--only", "dlms-sweep-types[management]", "--only", "dlms-sweep-read-rights[management]")


def state_of(meter):
    def value(target, name):
        try:
            return target.get(name)
        except Denied as denial:
            return denial.result

    with meter.awake():
        return {
            (key, name): value(each, name)
            for key, each in meter.objects.items()
            for name in each.spec.interface.attributes
            if each.spec.interface.id != 15
        }


def live_a_day(meter):
    meter.stimulate("load", "4000")
    meter.clock.sleep(40_000)
    meter.stimulate("mains", "off")
    meter.clock.sleep(4_000)
    meter.stimulate("mains", "on")
    meter.clock.sleep(40_000)


@pytest.mark.parametrize("name", ["idis-meter", "bte-secure", "energa-meter", "holley-meter"])
def test_a_copy_lives_as_a_new_meter_does_and_leaves_the_next_copy_untouched(name):
    device = read_lab(EMULATED_LAB).devices[name]
    original, built = EmulatedMeter(device, VirtualClock()), EmulatedMeter(device, VirtualClock())
    with original.awake():
        pattern = MeterPattern(original)
    first, at_the_start = pattern.copy(VirtualClock()), state_of(built)
    assert state_of(first) == at_the_start
    live_a_day(first)
    live_a_day(built)
    assert state_of(first) == state_of(built) != at_the_start
    assert state_of(pattern.copy(VirtualClock())) == at_the_start


def test_a_case_names_the_one_whose_answers_it_uses(bench, tmp_path):
    types, rights = bench("run", *lab_with(tmp_path, "idis-basic"), *SWEEPS).record["cases"]
    assert (types["recalled_from"], rights["recalled_from"]) == ([], [types["id"]])
    assert rights["traffic"]["received"] < types["traffic"]["received"] / 4


@pytest.mark.parametrize(
    ("fault", "verdicts", "recalls"),
    [("secret-can-be-read", ["pass", "fail"], True), ("scaler-is-unsigned", ["fail", "pass"], False)],
)
def test_a_fault_shows_through_recalled_answers_and_a_fail_forgets_them(bench, tmp_path, fault, verdicts, recalls):
    cases = bench("run", *lab_with(tmp_path, "idis-basic"), *SWEEPS, "--fault", fault).record["cases"]
    assert ([case["verdict"] for case in cases], bool(cases[1]["recalled_from"])) == (verdicts, recalls)


def test_a_case_that_changes_something_ends_the_sharing(bench, tmp_path):
    only = ("dlms-declared-names", "dlms-set-blocks", "dlms-sweep-types[management]")
    done = bench("run", *lab_with(tmp_path, "idis-basic"), *(f"--only={each}" for each in only))
    cases = [(case["id"], case["verdict"], case["recalled_from"]) for case in done.record["cases"]]
    assert cases == [(each, "pass", []) for each in only]


def test_the_traffic_of_a_case_is_that_of_its_trace(bench, tmp_path):
    done = bench("run", *lab_with(tmp_path, "bte-direct"), "--only", "han-rearm-locked")
    (case,) = done.record["cases"]
    messages = re.findall(
        r"^\S+  (\S+) -> .*\n((?:    .*\n)+)", (done.folder / case["trace"]).read_text(), re.MULTILINE
    )
    sent = [len(content.split()) for source, content in messages if source == "bench"]
    received = [len(content.split()) for source, content in messages if source != "bench"]
    traffic = case["traffic"]
    assert (traffic["sent"], traffic["received"], traffic["round_trips"]) == (sum(sent), sum(received), len(received))
    assert traffic["waiting"] >= 13
    assert f'<td class="number">{sum(sent):,}</td>' in (done.folder / "report.html").read_text()


def test_a_shuffled_run_has_another_order_and_the_same_record(bench, tmp_path):
    def run(*more):
        done = bench("run", *lab_with(tmp_path, "bte-direct"), "--suite", "smoke", "--only", "han", *more)
        return re.findall(r"^\[.*\] pass +\S+ +(.*)", done.out, re.MULTILINE), list(done.verdicts.items())

    (plain, verdicts), (shuffled, shuffled_verdicts) = run(), run("--shuffle", "7")
    assert (plain != shuffled, sorted(plain), verdicts) == (True, sorted(shuffled), shuffled_verdicts)
