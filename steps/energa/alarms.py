"""The error and alarm registers of an Energa meter."""

from pytest_bdd import given, parsers, then, when

from meterbench.clients.meter import Meter
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.results.checks import expect
from steps.energa.stimuli import hold
from steps.energa.values import number, set_number

_BIT = r"bit (?P<bit>\d+) of the (?P<register>errors|alarms)"
_NO_SUPPLY = 13


@given(parsers.re(f"{_BIT} is clear"))
def bit_is_clear(meter: Meter, bit: str, register: str) -> None:
    expect(number(meter, register) >> int(bit) & 1, f"bit {bit} of the {register}").to_be(0, meter.last_exchange)


@then(parsers.re(f"{_BIT} stays clear"), target_fixture="earlier_bits")
def bit_stays_clear(meter: Meter, clock: Clock, timeouts: Timeouts, bit: str, register: str) -> int:
    """For as long as it may take to rise."""
    value = _await_bit(meter, clock, timeouts, bit, register)
    expect(value >> int(bit) & 1, f"bit {bit} of the {register}").to_be(0, meter.last_exchange)
    return value


def _await_bit(meter: Meter, clock: Clock, timeouts: Timeouts, bit: str, register: str) -> int:
    meter.changes.cannot_undo(f"bit {bit} of the {register} of {meter.id} may stay set: no client may clear it")
    clock.sleep(timeouts.quiet)
    return poll(clock, lambda: number(meter, register), lambda bits: bits >> int(bit) & 1, timeouts.event)


@given(parsers.re(r"the alarm mask has (?P<which>only|all but) bit (?P<bit>\d+)"))
def set_alarm_mask(meter: Meter, which: str, bit: str) -> None:
    alone = 1 << int(bit)
    set_number(meter, "alarm-mask", alone if which == "only" else 0xFFFFFFFF ^ alone)


@when(parsers.parse("the lab holds {stimulus} at {state}, or for {seconds:d} s if it is the mains"))
def cause_alarm(meter: Meter, stimuli: Stimuli, clock: Clock, stimulus: str, state: str, seconds: int) -> None:
    """An alarm may fall with its cause, so the cause stays wherever the meter can still be read."""
    if stimulus == "mains":
        hold(meter, stimuli, clock, stimulus, state, seconds)
    else:
        stimuli.apply(stimulus, state)


@given(parsers.parse("the lab has let go of {stimulus}"))
def let_go(stimuli: Stimuli, clock: Clock, timeouts: Timeouts, stimulus: str) -> None:
    stimuli.release(stimulus)
    clock.sleep(timeouts.quiet)


@then(parsers.re(f"{_BIT} rises"))
def bit_rises(meter: Meter, clock: Clock, timeouts: Timeouts, bit: str, register: str) -> None:
    _expect_bit(meter, _await_bit(meter, clock, timeouts, bit, register), int(bit), register)


@then(parsers.parse("bit {bit:d} of the alarms rises, and no other"))
def alarm_rises_alone(meter: Meter, clock: Clock, timeouts: Timeouts, earlier_bits: int, bit: int) -> None:
    value = _await_bit(meter, clock, timeouts, str(bit), "alarms")
    others = [each for each in range(value.bit_length()) if (value & ~earlier_bits) >> each & 1 and each != bit]
    expect(others, "the masked alarms that rose").to_be([], meter.last_exchange)
    _expect_bit(meter, value, bit, "alarms", inferred=bit == _NO_SUPPLY)


def _expect_bit(meter: Meter, value: int, bit: int, register: str, inferred: bool = False) -> None:
    shown = expect(f"0x{value:08X}", f"the {register}", inferred=inferred)
    shown.to_meet(bool(value >> bit & 1), f"bit {bit} set", meter.last_exchange)
