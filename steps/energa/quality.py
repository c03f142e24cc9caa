"""Sags, swells, outages and the weekly power quality indices."""

from datetime import timedelta

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.profile import expanded
from meterbench.results.checks import expect
from steps.energa.profiles import column_of
from steps.energa.stimuli import apply, hold
from steps.energa.values import OBJECTS, number, phases_of, set_number
from steps.tables import numbers

_KINDS = ("sag-1", "sag-2", "no-voltage", "swell")
_THRESHOLDS = dict(zip(_KINDS, (1000, 2000, 5000, 1000), strict=True))
_DAY = 86400
_INDICES, _THRESHOLD = range(1, 5), 0.05


def _counters(meter: Meter, declaration: Declaration) -> dict[str, int]:
    prefixes = (*(f"{kind}-count" for kind in _KINDS), "no-voltage-total", "long-failures", "long-failure-time")
    return {name: number(meter, name) for name in declaration.objects if name.startswith(prefixes)}


@given(parsers.parse("the voltage limits are the usual ones around 230 V, each with a time of {seconds:d} s"))
def usual_limits(meter: Meter, seconds: int) -> None:
    set_number(meter, "rated-voltage", 230)
    for kind, threshold in _THRESHOLDS.items():
        set_number(meter, f"{kind}-threshold", threshold)
        set_number(meter, f"{kind}-time", seconds)


@given("the bench notes the counters of voltage and outages", target_fixture="voltage_counts")
def note_counters(meter: Meter, declaration: Declaration) -> dict[str, int]:
    return _counters(meter, declaration)


@when(parsers.parse("each phase in turn has {volts:d} V for {seconds:d} s"))
def each_phase_in_turn(
    meter: Meter, declaration: Declaration, stimuli: Stimuli, clock: Clock, volts: int, seconds: int
) -> None:
    for phase in phases_of(declaration):
        hold(meter, stimuli, clock, f"voltage-l{phase}", str(volts), seconds)
        clock.sleep(seconds)


@when(parsers.parse("all phases together have {volts:d} V for {seconds:d} s"))
def all_phases(
    meter: Meter, declaration: Declaration, stimuli: Stimuli, clock: Clock, volts: int, seconds: int
) -> None:
    meter.close()
    for state in (volts, "on"):
        for phase in phases_of(declaration):
            apply(stimuli, f"voltage-l{phase}", str(state))
        clock.sleep(seconds)


@pytest.fixture
def numberings() -> set[str]:
    """Those that fit the events so far. A meter has to keep to one."""
    return {"counted", "printed"}


@then(parsers.re(r"the voltage log gains, phase by phase, (?P<counted>[\d, ]+) or, as printed, (?P<printed>[\d, ]+)"))
def voltage_log_gains(
    watched_logs: WatchedLogs,
    declaration: Declaration,
    timeouts: Timeouts,
    numberings: set[str],
    counted: str,
    printed: str,
) -> None:
    wanted = {name: codes for name, codes in (("counted", counted), ("printed", printed)) if name in numberings}

    def fitting(new: list[int]) -> set[str]:
        rests = ((name, iter(new), numbers(codes)[: len(phases_of(declaration))]) for name, codes in wanted.items())
        return {name for name, rest, codes in rests if all(code in rest for code in codes)}

    log = watched_logs["voltage"]
    new = log.await_codes(fitting, timeouts.event)
    numberings &= fitting(new)
    expect(new, "the new events of the voltage log").to_meet(
        bool(numberings), " or ".join(wanted.values()), log.evidence
    )


@then(
    parsers.re(
        r"the (?P<name>[\w-]+) of (?P<scope>each phase|L\d|all phases) has risen by (?P<rise>\d+)(?P<more> or more)?"
    )
)
def counter_has_risen(
    meter: Meter,
    declaration: Declaration,
    voltage_counts: dict[str, int],
    name: str,
    scope: str,
    rise: str,
    more: str | None,
) -> None:
    scopes = {"each phase": [f"l{phase}" for phase in phases_of(declaration)], "all phases": ["all"]}
    for each in (f"{name}-{part}" for part in scopes.get(scope, [scope.lower()])):
        risen = number(meter, each) - voltage_counts[each]
        expect(risen, f"the rise of {each}").to_lie_between(
            int(rise), None if more else int(rise), "events", meter.last_exchange
        )


@then(parsers.re(r"(?P<name>[\w-]+) has (?P<verb>gained|gained or become) (?P<seconds>\d+) s, within 5 s"))
def duration_is(meter: Meter, voltage_counts: dict[str, int], name: str, verb: str, seconds: str) -> None:
    value, wanted = number(meter, name), int(seconds)
    got = value if "become" in verb and abs(value - wanted) <= 5 else value - voltage_counts[name]
    expect(got, name).to_lie_between(wanted - 5, wanted + 5, "s", meter.last_exchange)


@when(parsers.parse("{days:d} days pass for the meter"))
def days_pass(meter: Meter, clock: Clock, days: int) -> None:
    meter.close()
    clock.sleep(days * _DAY)


@given("each power quality index has the threshold 0.05")
def usual_thresholds(meter: Meter) -> None:
    for index in _INDICES:
        set_number(meter, f"w{index}-threshold", 5)


def _weekly_indices(meter: Meter, meter_time: MeterTime, days: int) -> list[list[float]]:
    """W1 to W4 of each entry of the last days."""
    spec, start = OBJECTS["quality-profile"], meter_time.now() - timedelta(days=days)
    layout = meter.layout(spec)
    rows = [row for row in expanded(layout.rows(meter.get(spec.value))) if row.time.wall >= start]
    return [[column_of(layout, row, f"w{index}") / 1000 for index in _INDICES] for row in rows]


@then(parsers.parse("a weekly entry of the last {days:d} days has W{index:d} above 0.05"))
def weekly_entry_has(meter: Meter, meter_time: MeterTime, days: int, index: int) -> None:
    values = [week[index - 1] for week in _weekly_indices(meter, meter_time, days)]
    expect(values, f"W{index} in those entries").to_meet(
        any(each > _THRESHOLD for each in values), "one above 0.05", meter.last_exchange
    )


@given(parsers.parse("the weekly entries of the last {days:d} days have no index above 0.05"))
def weeks_were_clean(meter: Meter, meter_time: MeterTime, days: int) -> None:
    """The lab's supply may have been worse than it thinks."""
    values = [each for week in _weekly_indices(meter, meter_time, days) for each in week]
    expect(values, "the indices").to_meet(
        bool(values) and max(values) <= _THRESHOLD, "none above 0.05", meter.last_exchange
    )
