"""The lab's stimuli, by their names."""

from pytest_bdd import given, parsers, when

from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.stimuli import Stimuli
from meterbench.results.checks import Inconclusive
from meterbench.specs.vocabulary import STIMULI

_START_SECONDS = 30


@given(parsers.re(r"the lab holds (?P<stimulus>[\w-]+) at (?P<state>[\w.-]+)"))
@when(parsers.re(r"the lab holds (?P<stimulus>[\w-]+) at (?P<state>[\w.-]+)"))
def apply(stimuli: Stimuli, stimulus: str, state: str) -> None:
    try:
        stimuli.apply(stimulus, state if state in STIMULI[stimulus].states else float(state))
    except LookupError as error:
        # No tag can ask for these on a three-phase meter alone.
        if stimulus not in ("voltage-l2", "voltage-l3"):
            raise
        raise Inconclusive(f"the meter has three phases, and the lab has no stimulus {stimulus}") from error


@when(parsers.re(r"the lab holds (?P<stimulus>[\w-]+) at (?P<state>[\w.-]+) for (?P<seconds>\d+) s"))
def hold(meter: Meter, stimuli: Stimuli, clock: Clock, stimulus: str, state: str, seconds: str | float) -> None:
    meter.close()
    apply(stimuli, stimulus, state)
    clock.sleep(float(seconds))
    stimuli.release(stimulus)
    clock.sleep(_START_SECONDS if stimulus == "mains" else 1)
