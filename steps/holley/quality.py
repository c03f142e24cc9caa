"""The sags and swells of a DTSD545."""

from pytest_bdd import given, parsers, then, when

from meterbench.clock import Clock
from meterbench.lab.stimuli import Stimuli
from meterbench.results.checks import expect
from steps.holley.declared import Holley, expect_amount

# A meter may wait for its time threshold again before it calls the voltage normal.
_RECOVERY_SECONDS = 30


@given("the bench notes the counts of sags and swells", target_fixture="excursion_counts")
def note_counts(holley: Holley) -> dict[str, int]:
    return {name: holley.raw(name).integer for name in holley.asked("object-codes") if "-count-" in name}


@then(parsers.parse('of those counts, "{name}" alone has risen by 1'))
def count_has_risen(holley: Holley, excursion_counts: dict[str, int], name: str) -> None:
    rises = {each: count - excursion_counts[each] for each, count in note_counts(holley).items()}
    got = [f"{each} {rise:+}" for each, rise in rises.items() if rise]
    expect(got, "the counts that moved").to_be([f"{name} +1"], holley.meter.last_exchange)


@then(parsers.parse("the power quality event had {volts:d} V and lasted {least:d} to {most:d} s"))
def event_parameters_are(holley: Holley, volts: int, least: int, most: int) -> None:
    expect_amount(holley.meter, holley.amount("quality-event-voltage", "V"), volts, "its voltage", "V", volts / 50)
    seconds = holley.amount("quality-event-duration", "s").value
    expect(seconds, "its duration").to_lie_between(least, most, "s", holley.meter.last_exchange)


@when(parsers.parse("L{phase:d} is at {volts:d} V for {seconds:d} s"))
def hold_voltage(stimuli: Stimuli, clock: Clock, phase: int, volts: int, seconds: int) -> None:
    stimuli.apply(f"voltage-l{phase}", volts)
    clock.sleep(seconds)
    stimuli.release(f"voltage-l{phase}")
    clock.sleep(_RECOVERY_SECONDS)
