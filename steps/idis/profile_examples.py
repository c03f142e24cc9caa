"""The worked examples of IDIS load profiles: what happens to the meter, and the rows that it must then have."""

from dataclasses import replace

from pytest_bdd import given, parsers, step, then, when

from meterbench.clients.timeline import TOLERANCE, Captured, Timeline
from meterbench.clock import Clock
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import double_long_unsigned
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.profile_status import STATUS_BITS, flags_of
from steps.idis.playback import PROFILE, PROFILES, TIME, Playback, moment_of
from steps.mains import Mains
from steps.tables import Table, rows_of

_OMITTED, _FREE = "{}", "-"
_MINUTES = r"(?P<minutes>\d+) minutes"


def prepare(timeline: Timeline, clock: Clock, profile: str, period: int, start: float) -> Playback:
    """It starts a period early, so that the setting of the clock has marked an entry that is not the example's."""
    meter, spec = timeline.meter, PROFILES[profile]
    timeline.time.preserve()
    playback = Playback(timeline, clock, spec)
    if not playback.layout.columns[:1] or not playback.layout.columns[0].is_time or len(playback.layout.columns) < 2:
        raise Inconclusive(f"{profile} does not start with the clock and a status")
    playback.lose_entries()
    meter.change(spec.attribute("capture_period"), double_long_unsigned(period))
    playback.layout, playback.start = replace(playback.layout, period=period), start
    timeline.set(start - period - 2 * TOLERANCE)
    playback.reset()
    return playback


@given(
    parsers.re(f"{PROFILE} captures every {_MINUTES}, and the example starts at (?P<start>{TIME})"),
    target_fixture="playback",
)
def example_starts(timeline: Timeline, clock: Clock, profile: str, minutes: str, start: str) -> Playback:
    playback = prepare(timeline, clock, profile, 60 * int(minutes), moment_of(start, timeline))
    playback.run_until(playback.start)
    return playback


@given(
    parsers.re(f"{PROFILE} plays each hour in {_MINUTES}, and the example starts at (?P<start>{TIME})"),
    target_fixture="playback",
)
def quick_example_starts(timeline: Timeline, clock: Clock, profile: str, minutes: str, start: str) -> Playback:
    playback = example_starts(timeline, clock, profile, minutes, start)
    playback.pace = 60 // int(minutes)
    return playback


@given("the bench reads the registers as the example goes on")
def watch_registers(playback: Playback) -> None:
    playback.watches_registers = True


@step(parsers.re(f"the example goes on until (?P<time>{TIME})"))
def example_goes_on(playback: Playback, time: str) -> None:
    playback.run_until(playback.moment(time))


@when(parsers.re(f"the clock is left alone until it shows (?P<time>{TIME})"))
def clock_is_left_alone(playback: Playback, time: str) -> None:
    playback.wait_until(playback.moment(time))


@step(parsers.re(f"at (?P<time>{TIME}) the clock is adjusted to (?P<target>{TIME})"))
def adjusted_at(playback: Playback, time: str, target: str) -> None:
    example_goes_on(playback, time)
    clock_is_adjusted(playback, target)


@when(parsers.re(f"the clock is then adjusted to (?P<target>{TIME})"))
def clock_is_adjusted(playback: Playback, target: str) -> None:
    playback.adjust(playback.moment(target))


@when(parsers.re(f"at (?P<time>{TIME}) the clock is corrected to (?P<target>{TIME})"))
def corrected_at(playback: Playback, time: str, target: str) -> None:
    example_goes_on(playback, time)
    playback.timeline.set(playback.moment(target))


@step(parsers.re(f"the power is down from (?P<start>{TIME}) to (?P<end>{TIME})"))
def power_is_down(playback: Playback, _mains: Mains, start: str, end: str) -> None:
    example_goes_on(playback, start)
    with playback.occasion("the power down", playback.moment(start)):
        _mains.cut(playback.moment(end) - playback.timeline.now())


@when(parsers.re(f"at (?P<time>{TIME}) the power goes down until the clock's reserve is exhausted"))
def reserve_is_exhausted(playback: Playback, _mains: Mains, time: str) -> None:
    example_goes_on(playback, time)
    _mains.cut(60, exhaust_reserve=True)


@when(parsers.re(f"at (?P<time>{TIME}) phase L2 alone is lost for (?P<seconds>\\d+) s"))
def one_phase_is_lost(playback: Playback, stimuli: Stimuli, clock: Clock, time: str, seconds: str) -> None:
    example_goes_on(playback, time)
    stimuli.apply("voltage-l2", "off")
    clock.sleep(int(seconds))
    stimuli.release("voltage-l2")


@when(parsers.re(f"at (?P<time>{TIME}) the meter detects an error in its measurement system"))
def meter_detects_error(playback: Playback, stimuli: Stimuli, clock: Clock, time: str) -> None:
    example_goes_on(playback, time)
    stimuli.apply("internal-error", "measurement")
    clock.sleep(TOLERANCE)


@when(parsers.re(f"at (?P<time>{TIME}) the client resets the profile"))
def reset_at(playback: Playback, time: str) -> None:
    example_goes_on(playback, time)
    playback.reset()


@then(parsers.re(f"the clock goes on from a time between (?P<start>{TIME}) and (?P<end>{TIME})"))
def clock_goes_on_from(playback: Playback, start: str, end: str) -> None:
    now = playback.timeline.now()
    held = playback.moment(start) - TOLERANCE <= now <= playback.moment(end) + 60 + TOLERANCE
    expect(playback.shown(now), "the clock after the power-up").to_meet(
        held, f"from {start} to {end}", playback.meter.last_exchange
    )


def expect_rows(playback: Playback, entries: list[Captured], datatable: Table) -> None:
    """A bit that has no column, or a dash, is not judged. The reserved bits always are."""
    evidence, wanted = playback.meter.last_exchange, rows_of(datatable)
    moments: list[float] = []
    for row in wanted:
        omitted = row["time"] == _OMITTED
        moments.append(moments[-1] + playback.layout.period if omitted else playback.moment(row["time"]))
    expect([playback.shown(each.moment) for each in entries], "the times of the entries").to_be(
        [playback.shown(each) for each in moments], evidence
    )
    stated = {name: "0" for name in STATUS_BITS if name.startswith("reserved")}
    for entry, row in zip(entries, wanted, strict=True):
        stated |= {name: row[name] for name in STATUS_BITS if row.get(name, _OMITTED) != _OMITTED}
        judged = [name for name in STATUS_BITS if stated.get(name, _FREE) != _FREE]
        got = [name for name in flags_of(playback.status(entry)) if name in judged]
        expect(got, f"the flags of the entry at {playback.shown(entry.moment)}").to_be(
            [name for name in judged if stated[name] == "1"], evidence
        )


@then("the profile holds these entries:")
def profile_holds(playback: Playback, datatable: Table) -> None:
    expect_rows(playback, playback.own_entries(), datatable)


@then("the profile starts with these entries:")
def profile_starts_with(playback: Playback, datatable: Table) -> None:
    expect_rows(playback, playback.own_entries()[: len(datatable) - 1], datatable)


@then("its entries are in order of time, with no time twice")
def entries_are_sorted(playback: Playback) -> None:
    moments = [entry.moment for entry in playback.entries()]
    expect(list(map(playback.shown, moments)), "the times of the entries").to_meet(
        bool(moments) and moments == sorted(set(moments)), "each later than the last", playback.meter.last_exchange
    )


@then(parsers.re(f"the first entry is that of (?P<first>{TIME}) or of (?P<second>{TIME})"))
def first_entry_is(playback: Playback, first: str, second: str) -> None:
    entries, evidence = playback.entries(), playback.meter.last_exchange
    allowed = [playback.shown(playback.moment(each)) for each in (first, second)]
    expect(playback.shown(entries[0].moment) if entries else None, "the first entry").to_be_one_of(allowed, evidence)
    flags = flags_of(playback.status(entries[0]))
    expect(flags, "its flags", inferred=True).to_meet("DNV" not in flags, "no DNV", evidence)


def expect_values(playback: Playback, entries: list[Captured], kinds: list[str]) -> None:
    """Each entry has what the registers showed on the next occasion of its kind."""
    occasions, evidence = iter(playback.occasions), playback.meter.last_exchange
    for entry, kind in zip(entries, kinds, strict=True):
        fitting = (each for each in occasions if each.kind == kind and each.before)
        occasion = next((each for each in fitting if kind != "that time" or each.moment == entry.moment), None)
        if occasion is None:
            raise Inconclusive(f"the bench read no energy register of the profile at {kind}")
        for column, value in zip(playback.layout.columns, entry.values, strict=True):
            if column.attribute in occasion.before:
                low, high = sorted((occasion.before[column.attribute], occasion.after[column.attribute]))
                expect(value.integer, f"{column.attribute.obis} at {playback.shown(entry.moment)}").to_meet(
                    low <= value.integer <= high, f"from {low} to {high}, as at {kind}", evidence
                )


@then("each entry after the first has the values that the registers had at its time")
def entries_have_values(playback: Playback) -> None:
    entries = playback.own_entries()[1:]
    expect(len(entries), "the entries after the first").to_meet(bool(entries), "some", playback.meter.last_exchange)
    expect_values(playback, entries, ["that time"] * len(entries))
