"""The power and the currents that the lab puts through the meter."""

from dataclasses import dataclass

from pytest_bdd import given, parsers, then, when

from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import Data
from meterbench.results.checks import Inconclusive, expect
from steps.eredes.access import amount
from steps.eredes.tables import MODEL

NUMBER = r"-?\d+(?:\.\d+)?"
PHASES = (1, 2, 3)
SETTLE_SECONDS = 10
_INHIBITED = 1
_LOAD_TOLERANCE = 0.03
_THREE_CURRENTS = rf"the phases carry (?P<l1>{NUMBER}), (?P<l2>{NUMBER}) and (?P<l3>{NUMBER}) A"
_SHOWN = {
    "vector sum": "current-vector-sum",
    "neutral current": "neutral-current",
    "differential current": "differential-current",
}


@dataclass(frozen=True)
class Load:
    """In W and var. `energy` is the meter's active total, in Wh, at the bench's time `since`."""

    active: float
    reactive: float
    energy: float
    since: float

    @property
    def active_quantity(self) -> str:
        return "active-import" if self.active >= 0 else "active-export"

    @property
    def reactive_quantity(self) -> str:
        quadrants = {(True, True): 1, (False, True): 2, (False, False): 3, (True, False): 4}
        return f"reactive-q{quadrants[self.active >= 0, self.reactive >= 0]}"


@given("power control does not cut the supply")
def inhibit_power_control(meter: Meter, declaration: Declaration) -> None:
    if "power-control-inhibition" in declaration.objects:
        inhibition = MODEL["power-control-inhibition"].value
        meter.change(inhibition, Data(meter.get(inhibition).type, _INHIBITED))


@given(
    parsers.re(rf"the meter measures (?P<kw>{NUMBER}) kW(?: and (?P<kvar>{NUMBER}) kvar)?"),
    target_fixture="measured_load",
)
def apply_load(meter: Meter, stimuli: Stimuli, clock: Clock, kw: str, kvar: str | None) -> Load:
    active, reactive = 1000 * float(kw), 1000 * float(kvar or 0)
    stimuli.apply("load", active)
    if kvar:
        stimuli.apply("reactive-load", reactive)
    clock.sleep(SETTLE_SECONDS)
    direction = "active-import" if active >= 0 else "active-export"
    shown = amount(meter, MODEL[f"{direction}-power"])
    if abs(shown - abs(active)) > _LOAD_TOLERANCE * abs(active):
        raise Inconclusive(f"with a load of {active:g} W the meter shows {shown:g} W")
    return Load(active, reactive, amount(meter, MODEL[direction]), clock.now())


@then(parsers.parse("after {seconds:d} s more, the energy register has counted all of that load"))
def energy_is_counted(meter: Meter, measured_load: Load, clock: Clock, seconds: int) -> None:
    clock.sleep(seconds)
    register = MODEL[measured_load.active_quantity]
    counted = amount(meter, register) - measured_load.energy
    due = abs(measured_load.active) * (clock.now() - measured_load.since) / 3600
    # The register shows whole kWh.
    margin = 1000 + 2 * _LOAD_TOLERANCE * due
    expect(counted, f"the rise of {register.obis}").to_lie_between(
        round(due - margin), round(due + margin), "Wh", meter.last_exchange
    )


def require_current(meter: Meter, phase: int, amperes: float) -> None:
    shown = amount(meter, MODEL[f"current-l{phase}"])
    if abs(shown - amperes) > 0.15 + _LOAD_TOLERANCE * amperes:
        raise Inconclusive(f"with {amperes:g} A in L{phase} the meter shows {shown:g} A")


@when(parsers.re(rf"{_THREE_CURRENTS}(?: and the neutral (?P<neutral>{NUMBER}) A for (?P<seconds>\d+) s| in step .*)"))
def carry_currents(
    meter: Meter, stimuli: Stimuli, clock: Clock, l1: str, l2: str, l3: str, neutral: str | None, seconds: str | None
) -> None:
    currents = dict(zip(PHASES, map(float, (l1, l2, l3)), strict=True))
    for phase, amperes in currents.items():
        stimuli.apply(f"current-l{phase}", amperes)
    if neutral:
        stimuli.apply("neutral-current", float(neutral))
    end = clock.now() + int(seconds or SETTLE_SECONDS)
    clock.sleep(SETTLE_SECONDS)
    for phase, amperes in currents.items():
        require_current(meter, phase, amperes)
    clock.sleep(max(end - clock.now(), 0))


@then(
    parsers.re(rf"the meter shows a (?P<name>{'|'.join(_SHOWN)}) of (?P<amperes>\d+) A, within (?P<margin>{NUMBER}) A")
)
def shows_current(meter: Meter, name: str, amperes: str, margin: str) -> None:
    shown = amount(meter, MODEL[_SHOWN[name]])
    expect(shown, f"the {name}").to_lie_between(
        int(amperes) - float(margin), int(amperes) + float(margin), "A", meter.last_exchange
    )
