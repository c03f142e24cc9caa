"""Sags, swells, missing voltage and power failures of an IDIS meter."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clients.presence import comes_up
from meterbench.clients.voltage_supervision import VoltageSupervision
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.objects import scaled
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.idis_events import EVENTS
from meterbench.specs.obis import Obis
from meterbench.specs.voltage import QUALITY, nominal_voltage
from steps.idis.model import OBJECTS

_KIND = r"(?P<kind>sag|swell|cut)"
_LENGTH = r"(?:(?P<extra>\d+) s longer than|half of) the time threshold"
# The shortest time threshold of which the bench can stay clear by half.
_SHORTEST_TIME = 20
# For the meter's own measuring cycle, and its start after a power failure.
_SECONDS_OFF, _START_SECONDS = 3, 10
_SHARE_OFF = 0.02
_FAILURE_DURATIONS = [Obis.parse(f"0.0.96.7.{group}.255") for group in range(15, 20)]


@dataclass(frozen=True)
class Disturbance:
    """It lasted from `shortest` to `longest` seconds, since the lab's equipment takes time to obey."""

    volts: float
    shortest: float
    longest: float
    time_threshold: float


class Supply:
    """The lab's source, and the meter's own limits for it."""

    def __init__(self, limits: VoltageSupervision, stimuli: Stimuli, clock: Clock, timeouts: Timeouts) -> None:
        self.limits, self._stimuli, self._clock, self._timeouts = limits, stimuli, clock, timeouts

    def beyond(self, kind: str, percent: float) -> float:
        """A voltage that is so far outside the threshold, or inside it if `percent` is negative."""
        threshold, nominal = self.limits.threshold(kind), self.limits.nominal
        volts = threshold * (1 + (percent if kind == "swell" else -percent) / 100)
        if not (nominal < threshold <= 1.25 * nominal if kind == "swell" else 0 < threshold < nominal):
            raise Inconclusive(f"the {kind} threshold is {threshold:g} V, which is of no use at {nominal:g} V")
        return round(volts, 1)

    def duration(self, name: str, extra: str | int | None) -> tuple[float, float]:
        """Longer than this time threshold, or half of it; and the threshold."""
        threshold = self.limits.workable_time(name, _SHORTEST_TIME if extra is None else 0)
        return threshold / 2 if extra is None else threshold + int(extra), threshold

    def hold(self, stimulus: str, state: str | float, seconds: float, threshold: float = 0) -> Disturbance:
        clock = self._clock
        self.limits.meter.close()
        asked = clock.now()
        self._stimuli.apply(stimulus, state)
        applied = clock.now()
        clock.sleep(seconds)
        ending = clock.now()
        self._stimuli.release(stimulus)
        lasted = Disturbance(0 if isinstance(state, str) else state, ending - applied, clock.now() - asked, threshold)
        if stimulus == "mains" and not comes_up(self.limits.meter, clock, self._timeouts.event):
            raise Inconclusive(f"the meter does not answer {self._timeouts.event:g} s after the power has returned")
        return lasted

    def excursion(self, kind: str, phase: int, percent: float, extra: str | int | None) -> Disturbance:
        volts = self.beyond(kind, percent)
        return self.hold(f"voltage-l{phase}", volts, *self.duration(f"{kind}-time-threshold", extra))


@pytest.fixture
def supply(meter: Meter, declaration: Declaration, stimuli: Stimuli, clock: Clock, timeouts: Timeouts) -> Supply:
    return Supply(VoltageSupervision(meter, nominal_voltage(declaration.options)), stimuli, clock, timeouts)


def _counters(declaration: Declaration) -> list[str]:
    return [
        name for name in declaration.objects if name.startswith(("sag-count", "swell-count")) or "failure-count" in name
    ]


@given("the bench notes the counters of sags, swells and power failures", target_fixture="supply_counts")
def note_counters(supply: Supply, declaration: Declaration) -> dict[str, int]:
    return {name: supply.limits.number(name) for name in _counters(declaration)}


@when(
    parsers.re(rf"L(?P<phase>\d) is (?P<percent>\d+) % (?P<side>beyond|within) the {_KIND} threshold for {_LENGTH}"),
    target_fixture="disturbance",
)
def disturb_voltage(supply: Supply, phase: str, percent: str, side: str, kind: str, extra: str | None) -> Disturbance:
    disturbance = supply.excursion(kind, int(phase), int(percent) * (1 if side == "beyond" else -1), extra)
    if extra is None and disturbance.longest >= disturbance.time_threshold:
        raise Inconclusive("the source was too slow to stay under the time threshold")
    return disturbance


@when(
    parsers.re(rf"the power fails in (?P<where>all phases|L\d) for {_LENGTH} for long power failures"),
    target_fixture="disturbance",
)
def fail_power(supply: Supply, where: str, extra: str | None) -> Disturbance:
    seconds, threshold = supply.duration("long-power-failure-threshold", extra)
    if where == "all phases":
        disturbance = supply.hold("mains", "off", seconds, threshold)
    else:
        # A meter may count the failure of one phase from the moment at which it finds the voltage missing.
        unnoticed = supply.limits.workable_time("cut-time-threshold")
        disturbance = supply.hold(f"voltage-l{where[1]}", "off", seconds + unnoticed, threshold)
        disturbance = replace(disturbance, shortest=disturbance.shortest - unnoticed)
    if extra is None and disturbance.longest + _START_SECONDS > threshold:
        raise Inconclusive("the failure could not be kept under the time threshold")
    return disturbance


@when(parsers.parse("L{phase:d} is at {percent:d} % of the nominal voltage for {minutes:d} minutes"))
def hold_voltage(supply: Supply, phase: int, percent: int, minutes: int) -> None:
    supply.hold(f"voltage-l{phase}", supply.limits.nominal * percent / 100, 60 * minutes)


def await_quality_verdict(logs: WatchedLogs, timeouts: Timeouts) -> list[int]:
    """A meter may judge the voltage only when its week is over, so silence decides nothing."""
    verdicts = {event.code for event in EVENTS.values() if event.name.startswith("bad-voltage-quality")}
    new = logs["power quality"].await_codes(verdicts.intersection, QUALITY.mean_seconds + timeouts.quiet)
    if not verdicts.intersection(new):
        raise Inconclusive("the meter has logged no bad voltage quality, and may do so at the end of its week")
    return [code for code in new if code in verdicts]


def _was_bad_before(logs: WatchedLogs, code: int) -> bool:
    """A week that is bad stays so, and a meter may say that more than once."""
    log = logs["power quality"]
    return sum(event.code == code for event in log.all()) > log.new_codes().count(code)


@then(parsers.parse("the meter does not call the voltage bad with event {code:d}"))
def quality_is_normal(watched_logs: WatchedLogs, clock: Clock, timeouts: Timeouts, code: int) -> None:
    clock.sleep(timeouts.quiet)
    log = watched_logs["power quality"]
    new = log.new_codes()
    if code in new and _was_bad_before(watched_logs, code):
        raise Inconclusive(f"the log already held event {code}, so the week may have been bad before this case")
    expect(new, "the new events").to_meet(code not in new, f"no event {code}", log.evidence)


@then(parsers.parse("of the events of bad voltage quality, the meter logs {code:d} alone"))
def quality_is_bad(watched_logs: WatchedLogs, timeouts: Timeouts, code: int) -> None:
    verdicts = await_quality_verdict(watched_logs, timeouts)
    logged = sorted({each for each in verdicts if each == code or not _was_bad_before(watched_logs, each)})
    if not logged:
        raise Inconclusive("the meter has only repeated its verdict on another phase")
    expect(logged, "the events of bad voltage quality").to_be([code], watched_logs["power quality"].evidence)


def _rise(supply: Supply, counts: dict[str, int], name: str) -> Callable[[], int]:
    # A counter of 16 bits may wrap.
    return lambda: (supply.limits.number(name) - counts[name]) % 0x10000


@then(parsers.re(r"the (?P<kind>sag|swell) counter of L(?P<phase>\d) rises by 1, and no other sag or swell counter"))
def one_counter_rises(
    supply: Supply, supply_counts: dict[str, int], clock: Clock, timeouts: Timeouts, kind: str, phase: str
) -> None:
    own = f"{kind}-count-l{phase}"
    poll(clock, _rise(supply, supply_counts, own), bool, timeouts.event)
    _expect_rises(supply, supply_counts, own)


@then("no sag or swell counter rises")
def no_counter_rises(supply: Supply, supply_counts: dict[str, int], clock: Clock, timeouts: Timeouts) -> None:
    clock.sleep(timeouts.quiet)
    _expect_rises(supply, supply_counts, None)


def _expect_rises(supply: Supply, counts: dict[str, int], risen: str | None) -> None:
    for name in (name for name in counts if "failure" not in name):
        rise = _rise(supply, counts, name)()
        expect(rise, f"the rise of {OBJECTS[name].obis} ({name})").to_be(
            int(name == risen), supply.limits.meter.last_exchange
        )


@then(
    parsers.re(
        r"the counter of (?P<long>long )?power failures rises by (?P<count>\d)(?P<each>, or by 1 for each phase)?"
    )
)
def failure_counter_rises(
    supply: Supply,
    supply_counts: dict[str, int],
    clock: Clock,
    timeouts: Timeouts,
    declaration: Declaration,
    long: str | None,
    count: str,
    each: str | None,
) -> None:
    name = "long-power-failure-count" if long else "power-failure-count"
    rise = poll(clock, _rise(supply, supply_counts, name), bool, timeouts.event if int(count) else timeouts.quiet)
    expect(rise, f"the rise of {OBJECTS[name].obis}").to_be_one_of(
        [int(count), *[3] * bool(each and not declaration.meets("phases=1"))], supply.limits.meter.last_exchange
    )


def _fits(seconds: float, disturbance: Disturbance, slack: float, less: float = 0) -> bool:
    return disturbance.shortest - less - slack <= seconds <= disturbance.longest - less + slack


@then(parsers.re(r"the duration of the last (?P<kind>sag|swell) of L(?P<phase>\d) is that time"))
def duration_is_kept(
    supply: Supply, disturbance: Disturbance, clock: Clock, timeouts: Timeouts, kind: str, phase: str
) -> None:
    """The text does not say whether the time before the meter takes it for an excursion counts."""

    def lawful(seconds: float) -> bool:
        return any(_fits(seconds, disturbance, _SECONDS_OFF, less) for less in (0, disturbance.time_threshold))

    seconds = poll(clock, lambda: supply.limits.seconds(f"{kind}-duration-l{phase}"), lawful, timeouts.event)
    wanted, evidence = f"{disturbance.shortest:.0f} s", supply.limits.meter.last_exchange
    expect(f"{seconds:g} s", "the duration").to_meet(lawful(seconds), f"{wanted}, or that less the threshold", evidence)
    whole = _fits(seconds, disturbance, _SECONDS_OFF)
    expect(f"{seconds:g} s", "the duration", inferred=True).to_meet(whole, wanted, evidence)


@then(parsers.re(r"the magnitude of the last (?P<kind>sag|swell) of L(?P<phase>\d) is that voltage, or its depth"))
def magnitude_is_kept(supply: Supply, disturbance: Disturbance, kind: str, phase: str) -> None:
    limits = supply.limits
    volts, allowed = limits.volts(f"{kind}-magnitude-l{phase}"), (disturbance.volts, limits.nominal - disturbance.volts)
    close = any(abs(abs(volts) - abs(each)) <= _SHARE_OFF * limits.nominal for each in allowed)
    wanted = " or ".join(f"{abs(each):.1f} V" for each in allowed)
    expect(f"{volts:g} V", "the magnitude").to_meet(close, wanted, limits.meter.last_exchange)


@then("the power failure log gains an entry with that time")
def failure_is_logged(
    meter: Meter, watched_logs: WatchedLogs, disturbance: Disturbance, clock: Clock, timeouts: Timeouts
) -> None:
    log = watched_logs["power failure"]
    columns = log.layout.columns
    position = next((at for at, each in enumerate(columns) if each.attribute.obis in _FAILURE_DURATIONS), None)
    if position is None:
        raise Inconclusive("the power failure log captures none of the durations 0-0:96.7.15 to 19")
    scaler = meter.scaler(columns[position])

    def complete(durations: list[float]) -> bool:
        return any(_fits(each, disturbance, _START_SECONDS) for each in durations)

    new = poll(
        clock, lambda: [float(scaled(each.values[position], scaler)) for each in log.new()], complete, timeouts.event
    )
    expect([f"{each:g} s" for each in new], "the new durations").to_meet(
        complete(new), f"{disturbance.longest:.0f} s", log.evidence
    )


@then("the duration of the last long power failure is that time")
def failure_duration_is_kept(supply: Supply, disturbance: Disturbance) -> None:
    seconds = supply.limits.seconds("long-power-failure-duration")
    low, high = disturbance.shortest - _START_SECONDS, disturbance.longest + _START_SECONDS
    expect(seconds, "the duration").to_lie_between(low, high, "s", supply.limits.meter.last_exchange)
