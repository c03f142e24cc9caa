"""Energy, demand and instantaneous values under a known load."""

from datetime import datetime, timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.results.checks import expect
from meterbench.specs.vocabulary import Change
from steps.energa.stimuli import apply
from steps.energa.supply import Overload
from steps.energa.values import OBJECTS, Table, amount, attribute_of, number, phases_of
from steps.mains import set_loads

# Of a source and a class B meter together. These cases check what is measured where, and not how exactly.
_TOLERANCE = 0.05
_ENERGIES = ("active-import", "active-export", "reactive-q1", "reactive-q2", "reactive-q3", "reactive-q4")


def _expect_about(meter: Meter, got: float, wanted: float, step: float, subject: str, unit: str) -> None:
    margin = _TOLERANCE * wanted + step
    expect(got, subject).to_lie_between(wanted - margin, wanted + margin, unit, meter.last_exchange)


def _energies(meter: Meter) -> dict[str, int]:
    return {name + zone: number(meter, name + zone) for name in _ENERGIES for zone in ("", "-t1", "-t2", "-t3", "-t4")}


@when(parsers.parse("{watts:d} W and {reactive:d} var flow for {seconds:d} s"), target_fixture="gains")
def flow_for(meter: Meter, stimuli: Stimuli, clock: Clock, watts: int, reactive: int, seconds: int) -> dict[str, int]:
    set_loads(stimuli, 0, 0)
    clock.sleep(5)
    before = _energies(meter)
    set_loads(stimuli, watts, reactive)
    clock.sleep(seconds)
    set_loads(stimuli, 0, 0)
    clock.sleep(5)
    return {name: count - before[name] for name, count in _energies(meter).items()}


@then(parsers.parse("{active} has gained {wh:d} Wh and {reactive} {varh:d} varh, in total and in zone {zone:d} alone"))
def registers_have_gained(
    meter: Meter, gains: dict[str, int], active: str, wh: int, reactive: str, varh: int, zone: int
) -> None:
    wanted = {name + part: gain for name, gain in ((active, wh), (reactive, varh)) for part in ("", f"-t{zone}")}
    for name, gain in gains.items():
        _expect_about(meter, gain, wanted.get(name, 0), 2, f"the gain of {name}", OBJECTS[name].facts["unit"])


@when(parsers.parse("{watts:d} W flow for a whole quarter of an hour"), target_fixture="quarter_end")
def flow_for_quarter(overload: Overload, watts: int) -> datetime:
    end = overload.start_quarter() + timedelta(minutes=15)
    overload.stimuli.apply("load", watts)
    overload.meter_time.wait_until(end + timedelta(seconds=5))
    return end


@then(parsers.parse("the last average of {name} is {watts:d} W"))
def last_average_is(meter: Meter, name: str, watts: int) -> None:
    _expect_about(meter, amount(meter, f"{name}.last_average_value"), watts, 1, f"the last average of {name}", "W")


@given(parsers.parse("{name} is below {watts:d} W, in total and in each zone"), target_fixture="maxima")
def maxima_below(meter: Meter, name: str, watts: int) -> dict[str, float]:
    maxima = {name + zone: amount(meter, name + zone) for zone in ("", "-t1", "-t2", "-t3", "-t4")}
    expect(max(maxima.values()), "the highest maximum").to_lie_between(None, watts, "W", meter.last_exchange)
    meter.changes.require(Change.DATA, "raising a maximum demand")
    meter.changes.cannot_undo(f"{name} of {meter.id} stays raised until the billing period ends")
    return maxima


@then(parsers.parse("that maximum is {watts:d} W with the time of that quarter, in total and in zone {zone:d} alone"))
def maximum_is(meter: Meter, maxima: dict[str, float], quarter_end: datetime, watts: int, zone: int) -> None:
    total, *zones = maxima
    for name in maxima:
        raised = name in (total, zones[zone - 1])
        _expect_about(meter, amount(meter, name), watts if raised else maxima[name], 1, name, "W")
        if raised:
            stamp = DateTime.from_data(meter.get(attribute_of(f"{name}.capture_time"))).wall
            expect((stamp - quarter_end).total_seconds(), f"the time of {name} from the quarter's end").to_lie_between(
                -900, 5, "s", meter.last_exchange
            )
        if name != total:
            # The text does not say what makes a maximum "active". By our reading its zone is in force.
            status = expect(number(meter, f"{name}.status"), f"the status of {name}", inferred=True)
            status.to_be(int(raised), meter.last_exchange)


@when(parsers.parse("each phase has {volts:d} V, and carries {watts:d} W and {reactive:d} var"))
def load_phases(
    declaration: Declaration, stimuli: Stimuli, clock: Clock, volts: int, watts: int, reactive: int
) -> None:
    phases = phases_of(declaration)
    for phase in phases:
        apply(stimuli, f"voltage-l{phase}", str(volts))
    set_loads(stimuli, watts * len(phases), reactive * len(phases))
    clock.sleep(10)


@then("each phase shows these instantaneous values, and each total their sum")
def instantaneous_values(meter: Meter, declaration: Declaration, datatable: Table) -> None:
    phases = phases_of(declaration)
    for quantity, value in datatable[1:]:
        wanted = {f"{quantity}-l{phase}": float(value) for phase in phases}
        wanted |= dict.fromkeys((quantity, f"{quantity}-sum"), float(value) * len(phases))
        for name in (name for name in wanted if name in declaration.objects):
            facts = OBJECTS[name].facts
            _expect_about(meter, amount(meter, name), wanted[name], 3 * 10.0 ** facts["scaler"], name, facts["unit"])
