"""The load changes that a meter stores for feeder mapping."""

from dataclasses import dataclass

from pytest_bdd import given, parsers, then, when

from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.profile import Column, Row
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.object_model import ObjectSpec
from steps.eredes.access import change_amount, scaler
from steps.eredes.load_profile import names
from steps.eredes.loads import NUMBER, PHASES, SETTLE_SECONDS, require_current
from steps.eredes.tables import MODEL

_LOGS = {phase: MODEL[f"load-change-log-l{phase}"] for phase in PHASES}
_SAMPLES = 7
_AMPERES_TOLERANCE = 0.3
# Longer than the seven samples, so that the windows of two changes do not overlap.
_STEP_SECONDS = 8
_MOST_STEPS = 200


class LoadChanges:
    """The entries that the three logs have gained."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._known = {phase: self._entries(phase) for phase in PHASES}

    def new(self, phase: int) -> list[list[float]]:
        """The seven currents of each entry, in A."""
        step = 10 ** scaler(self._meter, MODEL[f"current-l{phase}"])
        rows = [row for row in self._entries(phase) if row not in self._known[phase]]
        return [[round(each.integer * step, 3) for each in row.values[-1].members(_SAMPLES)] for row in rows]

    def last_time(self, phase: int) -> float:
        return max((row.time.instant(self._meter.zone) for row in self._entries(phase)), default=0)

    def _entries(self, phase: int) -> list[Row]:
        return self._meter.layout(_LOGS[phase]).rows(self._meter.get(_LOGS[phase].value))


@dataclass(frozen=True)
class Depth:
    in_use: int
    room: int

    @classmethod
    def of(cls, meter: Meter, profile: ObjectSpec) -> "Depth":
        return cls(*(meter.get(profile.attribute(name)).integer for name in ("entries_in_use", "profile_entries")))


@then(
    parsers.parse(
        "the load-change log of each phase has room for {count:d} entries of the clock and that phase's currents"
    )
)
def logs_have_room(meter: Meter, count: int) -> None:
    for phase, log in _LOGS.items():
        expected = [Column(MODEL[name].value) for name in ("clock", f"load-change-l{phase}")]
        expect(names(meter.layout(log).columns), f"the columns of {log.obis}").to_be(
            names(expected), meter.last_exchange
        )
        room = Depth.of(meter, log).room
        expect(room, f"profile_entries of {log.obis}").to_lie_between(count, None, "entries", meter.last_exchange)


@given(parsers.re(f"the threshold for a load change is (?P<amperes>{NUMBER}) A"))
def set_threshold(meter: Meter, amperes: str) -> None:
    change_amount(meter, MODEL["current-change-threshold"], float(amperes))


@given(parsers.parse("each phase has carried {amperes:d} A for a while"), target_fixture="load_changes")
def steady_currents(meter: Meter, stimuli: Stimuli, clock: Clock, amperes: int) -> LoadChanges:
    for phase in PHASES:
        stimuli.apply(f"current-l{phase}", amperes)
    clock.sleep(2 * SETTLE_SECONDS)
    for phase in PHASES:
        require_current(meter, phase, amperes)
    return LoadChanges(meter)


@when(parsers.parse("the current of L{phase:d} goes to {amperes:d} A"))
def step_current(meter: Meter, stimuli: Stimuli, clock: Clock, phase: int, amperes: int) -> None:
    stimuli.apply(f"current-l{phase}", amperes)
    clock.sleep(2 * SETTLE_SECONDS)
    require_current(meter, phase, amperes)


@then(
    parsers.parse(
        "the load-change log of L{phase:d} has a new entry with 3 values of {old:d} A before the change, "
        "and 3 of {new:d} A after it"
    )
)
def change_is_stored(meter: Meter, load_changes: LoadChanges, phase: int, old: int, new: int) -> None:
    """The change falls within the middle sample, which may have any value between the two."""

    def near(samples: list[float], amperes: int) -> bool:
        return all(abs(each - amperes) <= _AMPERES_TOLERANCE for each in samples)

    entries = load_changes.new(phase)
    held = any(near(each[:3], old) and near(each[4:], new) and each[3] != each[2] for each in entries)
    expect([str(each) for each in entries], f"the new entries of L{phase}").to_meet(
        held, f"one like {[old] * 3 + [new] * 4}", meter.last_exchange
    )


@then(parsers.re("the load-change logs(?P<others> of the other phases)? have no new entry"))
def nothing_is_stored(meter: Meter, load_changes: LoadChanges, others: str | None) -> None:
    grown = [f"L{phase}" for phase in PHASES if load_changes.new(phase)]
    expect(grown, "the phases with new entries").to_meet(
        len(grown) == bool(others), "one" if others else "none", meter.last_exchange
    )


@given("the bench notes the depth of the other logs and of the load profile", target_fixture="depths")
def note_depths(meter: Meter, declaration: Declaration) -> dict[ObjectSpec, Depth]:
    logs = [each for each in declaration.objects.values() if "subgroup" in each.facts]
    return {each: Depth.of(meter, each) for each in (*logs, MODEL["load-profile"])}


@when(
    parsers.parse("the current of L{phase:d} goes between {low:d} and {high:d} A more often than its log holds"),
    target_fixture="last_change",
)
def flood_log(meter: Meter, stimuli: Stimuli, clock: Clock, phase: int, low: int, high: int) -> float:
    steps = Depth.of(meter, _LOGS[phase]).room + 2
    if steps > _MOST_STEPS:
        raise Inconclusive(f"it would take {steps} changes to fill the log")
    meter.changes.cannot_undo(f"the load-change log of L{phase} was overwritten")
    for step in range(steps - 1):
        stimuli.apply(f"current-l{phase}", low if step % 2 else high)
        clock.sleep(_STEP_SECONDS)
    now = meter.time().instant(meter.zone)
    step_current(meter, stimuli, clock, phase, high if steps % 2 else low)
    return now


@then(parsers.parse("the load-change log of L{phase:d} has the last of those changes"))
def last_change_is_stored(meter: Meter, load_changes: LoadChanges, last_change: float, phase: int) -> None:
    early = last_change - load_changes.last_time(phase)
    expect(f"{abs(early):.0f} s {'before' if early > 0 else 'after'} that change", "the newest entry").to_meet(
        early <= 1, "no earlier than that change", meter.last_exchange
    )


@then("the other logs and the load profile have lost neither entries nor room")
def depths_are_kept(meter: Meter, depths: dict[ObjectSpec, Depth]) -> None:
    for profile, before in depths.items():
        now = Depth.of(meter, profile)
        expect(now.room, f"profile_entries of {profile.obis}", rule="EREDES-R073-a").to_be(
            before.room, meter.last_exchange
        )
        expect(now.in_use, f"entries_in_use of {profile.obis}", rule="EREDES-R072").to_meet(
            now.in_use >= before.in_use, f"at least {before.in_use}", meter.last_exchange
        )
