import json
import os
import re
import sys

import pytest
from conftest import DECLARATIONS, free_port

from meterbench.lab.lab_file import read_lab
from meterbench.lab.stimuli import StimulusError, provider_for
from meterbench.runner.plan import make_plan
from meterbench.runner.run_options import RunOptions
from meterbench.user_input import UsageError

SOURCE = """stimuli.voltage-l1.scpi = "{url}"
stimuli.voltage-l1.states = {{ on = ["VOLT 230", "OUTP ON"], Off = "OUTP OFF" }}
stimuli.voltage-l1.level = ["VOLT {{state}}", "OUTP ON"]
"""
ATTENDED = """allow = ["settings", "data"]
push = {}
stimuli.terminal-cover.operator = true
secrets.management.encryption_key = "text:000102030405060708090A0B0C0D0E0F"
secrets.management.authentication_key = "text:D0D1D2D3D4D5D6D7D8D9DADBDCDDDEDF"
"""


class PowerSource:
    """A SCPI instrument with an error queue, and an output of up to 300 V."""

    def __init__(self):
        self.volts, self.output, self.errors, self.mute = 0.0, False, ['-113,"Left from an earlier user"'], False
        self._pending = b""

    def receive(self, content):
        *lines, self._pending = (self._pending + content).split(b"\n")
        answers = [answer for line in lines if (answer := self._obey(line.decode()))]
        return b"" if self.mute else "".join(f"{answer}\r\n" for answer in answers).encode()

    def _obey(self, line):
        match line.split():
            case ["*CLS"]:
                self.errors.clear()
            case ["*OPC?"]:
                return "1"
            case ["SYST:ERR?"]:
                return self.errors.pop(0) if self.errors else '+0,"No error"'
            case ["OUTP", "ON" | "OFF" as state]:
                self.output = state == "ON"
            case ["VOLT", level] if float(level) <= 300:
                self.volts = float(level)
            case _:
                self.errors.append('-222,"Data out of range"')
        return None


@pytest.fixture
def write_lab(tmp_path):
    def write(keys, link="tcp://127.0.0.1:1", timeouts="reply = 10"):
        device = f'[devices.meter]\ndeclaration = "{DECLARATIONS.as_posix()}/idis.toml"\nlink = "{link}"\n'
        (tmp_path / "lab.toml").write_text(f"format = 1\ntimeouts = {{ {timeouts} }}\n{device}{keys}")
        return tmp_path / "lab.toml"

    return write


def provider_of(path):
    lab = read_lab(path)
    return provider_for("meter", lab.devices["meter"].stimuli, lab.timeouts)


@pytest.fixture(params=["tcp", "serial"])
def source(request, rig):
    instrument = PowerSource()
    if request.param == "serial":
        return instrument, f"serial://{rig.reactor.pseudo_terminal(instrument.receive)}?baud=19200"
    port = rig.reactor.listen(
        lambda connection: lambda content: content and connection.send(instrument.receive(content))
    )
    return instrument, f"tcp://127.0.0.1:{port}"


def test_an_instrument_takes_states_and_levels(source, write_lab):
    instrument, url = source
    apply, seen = provider_of(write_lab(SOURCE.format(url=url))), []
    for state in ("184.5", "off", "on"):
        apply("voltage-l1", state)
        seen.append((instrument.volts, instrument.output))
    assert seen == [(184.5, True), (184.5, False), (230, True)]


def test_no_command_follows_one_that_the_instrument_refused(source, write_lab):
    instrument, url = source
    with pytest.raises(StimulusError, match=r"answered 'VOLT 400' with .*Data out of range"):
        provider_of(write_lab(SOURCE.format(url=url)))("voltage-l1", "400")
    assert not instrument.output


def test_a_level_past_the_labs_limits_does_not_reach_the_instrument(source, write_lab):
    instrument, url = source
    with pytest.raises(StimulusError, match="276 V is outside the lab's limits"):
        provider_of(write_lab(SOURCE.format(url=url) + "stimuli.voltage-l1.limits = [0, 250]"))("voltage-l1", "276")
    assert (instrument.volts, instrument.output) == (0, False)


def test_a_mute_instrument_is_not_taken_to_have_obeyed(source, write_lab):
    instrument, url = source
    instrument.mute = True
    with pytest.raises(StimulusError, match="did not answer SYST:ERR"):
        provider_of(write_lab(SOURCE.format(url=url), timeouts="reply = 0.2"))("voltage-l1", "on")


def test_an_absent_instrument_is_named(write_lab):
    url = f"tcp://127.0.0.1:{free_port()}"
    with pytest.raises(StimulusError, match=f"the instrument {url} did not set voltage-l1"):
        provider_of(write_lab(SOURCE.format(url=url)))("voltage-l1", "on")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ("{}", "give one of `command`, `scpi` and `operator = true`"),
        ('{ operator = true, command = ["relay"] }', "give one of"),
        ('{ scpi = "192.0.2.40" }', "is not an instrument's link"),
        ('{ scpi = "serial://COM5", states = { on = "OUTP ON" } }', "there is no command for off"),
        ('{ scpi = "serial://COM5", states = { on = "A", of = "B" } }', "did you mean 'off'?"),
        ('{ scpi = "serial://COM5", states = { on = "A\\nB", off = "B" } }', "one line of ASCII"),
        ('{ scpi = "serial://COM5", states = { on = "OUTP?", off = "B" } }', "a query has no place"),
        ("{ operator = true, limits = [0, 1] }", "it has no level"),
    ],
)
def test_a_stimulus_that_cannot_work_is_refused_with_the_lab_file(write_lab, settings, message):
    with pytest.raises(UsageError, match=re.escape(message)):
        read_lab(write_lab(f"stimuli.mains = {settings}"))


def test_a_program_beside_the_lab_file_is_found_from_any_folder(write_lab, tmp_path):
    (tmp_path / "relay").write_text('#!/bin/sh\necho "$1" >> "$0.log"\ntest "$1" = open || { echo stuck >&2; exit 4; }')
    (tmp_path / "relay").chmod(0o700)
    apply = provider_of(write_lab('stimuli.terminal-cover.command = ["./relay", "{state}"]'))
    apply("terminal-cover", "open")
    with pytest.raises(StimulusError, match="ended with status 4: stuck"):
        apply("terminal-cover", "closed")
    assert (tmp_path / "relay.log").read_text() == "open\nclosed\n"


def test_a_command_in_one_string_is_explained(write_lab):
    with pytest.raises(UsageError, match=r"terminal-cover\.command: no shell reads it, so give a list"):
        read_lab(write_lab('stimuli.terminal-cover.command = "relay 3 {state}"'))


def test_cases_for_the_operator_are_not_run_unattended_and_come_first_when_attended(write_lab):
    path = write_lab(ATTENDED)
    alone, attended = (make_plan(RunOptions(path, attended=each)) for each in (False, True))
    asking = [trial.case.id for trial in attended.runnable if trial.needs_operator]
    assert len(asking) > 1
    assert [trial.case.id for trial in attended.runnable[: len(asking)]] == asking
    held_back = {trial.case.id: trial.gate() for trial in alone.applicable if trial.case.id in asking}
    assert set(held_back.values()) == {("not-run", "it needs an operator, and the run is not --attended")}


@pytest.mark.parametrize(
    ("workers", "typed", "reason"),
    [(1, "\nyes\nY\r\n", "push"), (2, "n\ny\n", "the operator could not set terminal-cover of meter to open")],
)
def test_the_operator_is_asked_at_the_terminal(bench, emulate, write_lab, workers, typed, reason):
    path = write_lab(ATTENDED, emulate("idis")["link"], "reply = 30, event = 0.5")
    only = ("--only", "dlms-clock", "--only", "idis-push-addresses")
    done = bench("run", "--lab", path, "--attended", "-n", workers, *only, input=typed)
    # No hand moves the emulator's cover, so no push comes.
    assert done.verdicts == {"dlms-clock": "pass", "idis-push-addresses": "inconclusive"}, done.out
    case = next(case for case in done.record["cases"] if case["id"] == "idis-push-addresses")
    assert reason in case["reason"]
    assert not [each for each in case["left_changed"] if "terminal-cover" in each]
    told = [
        "Set terminal-cover of meter to open",
        "Set terminal-cover of meter to closed",
        "No further case",
        "dlms-clock",
    ]
    assert re.search(".*".join(told), done.out, re.DOTALL), done.out


def test_an_operator_who_has_left_is_waited_for_once(bench):
    asking = "[desk().ask('Open it', 0.2), desk().ask('Shut it', 600)]"
    script = f"from meterbench.lab.desk import desk; print(json.dumps({asking}))"
    silent, kept_open = os.pipe()
    done = bench(f"import json; {script}", program=(sys.executable, "-c"), stdin=silent)
    os.close(silent)
    os.close(kept_open)
    assert (done.status, json.loads(done.out.splitlines()[-1])) == (0, [None, None])
    assert "Shut it" not in done.out
