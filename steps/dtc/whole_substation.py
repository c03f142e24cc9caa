"""One request for all meters: each is in the answer once, with all its rows."""

from collections import Counter, defaultdict
from collections.abc import Collection
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.head_end import Arrival
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.clients.meter_database import ACTIVE, Fields, MeterDatabase
from meterbench.clients.transaction import Transaction
from meterbench.protocols.dlms.profile import expanded
from meterbench.protocols.stg.key_orders import KeyState
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import ComStatus, MeterStatus
from meterbench.results.checks import Inconclusive, current_log, expect
from meterbench.results.record import CheckRecord
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.transports.trace import Exchange
from steps.dtc.exact_rows import are_exact
from steps.dtc_flow.requests import files_are_announced
from steps.report_values import ReportedValues

_REPORT = "S29"
_PROFILE = METER_OBJECTS["load-profile"]
_DAY, _QUARTER = 86400, 900
# The text does not say whether a timeframe includes its ends, so they lie where no usual period ends.
_PAST_THE_QUARTER = 453
_HEALTH_SECONDS = 600
# No text limits the time. Past this for each meter, the bench stops waiting and gives no verdict.
_SECONDS_A_METER = 120
_ASKED_AGAIN, _NAMED = 20, 5
_TEMPORARY_FAILURE, _PERMANENT_FAILURE = str(ComStatus.TEMPORARY_FAILURE.value), str(ComStatus.PERMANENT_FAILURE.value)

Listing = dict[str, Fields]


@dataclass(frozen=True)
class Part:
    """A meter's element in one file."""

    file: Arrival
    record: Record


@dataclass(frozen=True)
class Harvest:
    """The answer to an S29 request. `listings` are the S24 before and after it."""

    concentrator: Concentrator
    request: Transaction
    start: float
    end: float
    listings: tuple[Listing, ...] = ()

    @cached_property
    def files(self) -> list[tuple[Arrival, Message]]:
        """An upload that is repeated under its name replaces the first."""
        named = {each.file_name or each.entry.sequence: each for each in self.request.reports(_REPORT)}
        return [(each, each.message) for each in named.values() if each.message]

    @cached_property
    def parts(self) -> dict[str, list[Part]]:
        found = defaultdict(list)
        for file, message in self.files:
            for record in message.content:
                found[record.fields.get("Id", "")].append(Part(file, record))
        return dict(found)

    @cached_property
    def served(self) -> list[str]:
        """The meters that are reported without an error."""
        return [name for name, parts in self.parts.items() if not any(map(_has_error, parts))]

    def times(self, meter_id: str) -> list[float]:
        rows = (row for part in self.parts.get(meter_id, ()) for row in part.record.children)
        instant, evidence = self.concentrator.instant, self.evidence(meter_id)
        return sorted(instant(row.fields.get("Fh", ""), evidence) for row in rows)

    def evidence(self, meter_id: str | None) -> Exchange:
        parts = self.parts.get(meter_id or "")
        return Exchange(self.request.exchange.sent, parts[-1].file.entry) if parts else self._ending

    @cached_property
    def _ending(self) -> Exchange:
        return self.request.evidence(self.request.closing)

    def expect_none(self, meter_ids: Collection[str], subject: str, rule: str, inferred: bool = False) -> None:
        named = sorted(meter_ids)
        shown = named[:_NAMED] + [f"and {len(named) - _NAMED} more"] * (len(named) > _NAMED)
        expect(shown, subject, rule=rule, inferred=inferred).to_be([], self.evidence(next(iter(named), None)))


def _has_error(part: Part) -> bool:
    return bool(part.record.fields.get("ErrCat"))


def _listing(concentrator: Concentrator) -> Listing:
    return MeterDatabase(concentrator).shown_by(concentrator.ask("S24"))


def _is_due(entry: Fields) -> bool:
    """8.20.2.3. Whether a request includes a meter that waits for its keys is not said."""
    has_keys = entry.get("SecGenCltStatus", "") in ("", str(KeyState.ACTIVATED.value))
    return has_keys and entry.get("ComStatus") in (*ACTIVE, _TEMPORARY_FAILURE)


@given("the concentrator lists the meters of its substation", target_fixture="substation_listing")
def lists_its_meters(linked_meters: dict[str, MeterAccess], concentrator: Concentrator) -> Listing:
    listing = _listing(concentrator)
    due = sum(map(_is_due, listing.values()))
    expect(due, "meters in service").to_meet(due > 1, "at least 2")
    return listing


@given(parsers.parse("the concentrator splits an answer for all of them into about {files:d} files"))
def splits_into(concentrator: Concentrator, substation_listing: Listing, files: int) -> None:
    size = ceil(sum(map(_is_due, substation_listing.values())) / files)
    concentrator.configure({"NumMeters": str(size), "TimeSendReq": str(_HEALTH_SECONDS)})


@when("the head end collects a day of S29 from all meters", target_fixture="harvest")
def collect_a_day(concentrator: Concentrator, substation_listing: Listing) -> Harvest:
    end = (concentrator.now() // _QUARTER - 2) * _QUARTER + _PAST_THE_QUARTER
    limit = _retry_seconds(concentrator) + len(substation_listing) * _SECONDS_A_METER + concentrator.patience
    request = concentrator.ask(_REPORT, (), end - _DAY, end, wait=False)
    if not request.follow(_HEALTH_SECONDS + concentrator.patience, limit):
        raise Inconclusive(f"the concentrator was still collecting after {limit:g} s")
    return Harvest(concentrator, request, end - _DAY, end, (substation_listing, _listing(concentrator)))


def _retry_seconds(concentrator: Concentrator) -> int:
    return concentrator.parameter("RetryDisconMeter") * concentrator.parameter("TimeRetryInterval")


@then("no file holds more than NumMeters meters")
def files_keep_to_limit(concentrator: Concentrator, harvest: Harvest) -> None:
    sizes = [(len({each.fields.get("Id") for each in message.content}), file) for file, message in harvest.files]
    expect(len(sizes), "files").to_meet(bool(sizes), "at least 1", harvest.evidence(None))
    size, file = max(sizes, key=lambda each: each[0])
    limit, fullest = concentrator.parameter("NumMeters"), expect(size, "the fullest file", rule="DTC-7.2.2-meters")
    fullest.to_meet(size <= limit, f"at most {limit} meters", harvest.request.evidence(file))


@then("the request has a final status, and a status names each file, in progress for all but the last")
def files_are_named(harvest: Harvest) -> None:
    request = harvest.request
    expect(request.status, "the final status").to_meet(request.closing is not None, "one", harvest.evidence(None))
    files_are_announced(request)


@then("no listed meter is missing or doubled, and no other is there")
def each_meter_once(harvest: Harvest) -> None:
    """A meter that joins, leaves or fails for good during the request may be there or not."""
    before, after = harvest.listings
    due = {name for name, entry in before.items() if _is_due(entry) and _is_due(after.get(name, {}))}
    harvest.expect_none(due - harvest.parts.keys(), f"missing, of {len(due)} meters", "DTC-8.20.2.3-all")
    doubled = [name for name, parts in harvest.parts.items() if len(parts) > 1 and _overlap(parts)]
    harvest.expect_none(doubled, "meters with a day in two places", "DTC-7.2.2-whole")
    states = {name: {each.get(name, {}).get("ComStatus") for each in (before, after)} for name in harvest.parts}
    failed = [name for name, shown in states.items() if shown == {_PERMANENT_FAILURE}]
    harvest.expect_none(failed, "meters in permanent failure", "DTC-8.20.2.3-unnamed")
    # The text does not say whether S24 lists the supervision meter.
    unlisted = [name for name, shown in states.items() if shown == {None}]
    harvest.expect_none(unlisted, "meters that S24 does not list", "DTC-8.20.2.3-all", inferred=True)


def _overlap(parts: list[Part]) -> bool:
    """7.2.2 lets each day of a meter come in a file of its own. The entry of midnight may go with either day."""
    days: list[str | None] = []
    for part in parts:
        stamps = [row.fields.get("Fh", "") for row in part.record.children]
        days += {stamp[:8] for stamp in stamps if stamp[8:14] != "000000"} or set(stamps) or [None]
    return len(set(days)) < len(days)


@then("each of those meters has a status, which agrees with its part of the report")
def each_meter_has_status(harvest: Harvest) -> None:
    outcomes, rule = harvest.request.all_outcomes(), "DTC-7.2.4-meter-status"
    harvest.expect_none(harvest.parts.keys() - outcomes.keys(), "meters without a status", rule)
    last = {name: outcomes[name][-1].status for name in harvest.parts}
    with_rows = [name for name in harvest.served if any(part.record.children for part in harvest.parts[name])]
    denied = [name for name in with_rows if last[name] is MeterStatus.ERROR]
    harvest.expect_none(denied, "meters with rows and no error, whose status is an error", rule)
    praised = [name for name in last.keys() - harvest.served if last[name] is MeterStatus.SUCCESS]
    harvest.expect_none(praised, "meters with an error, whose status is success", rule)


@then("no row is missing or doubled")
def each_row_once(concentrator: Concentrator, harvest: Harvest) -> None:
    """A meter may itself have a gap, or two entries of one time. So one with uneven rows is asked for again, alone."""
    rule, meters_with = "DTC-9.9-b", defaultdict(list)
    for name in harvest.served:
        meters_with[tuple(harvest.times(name))].append(name)
    with_rows = sum(len(names) for times, names in meters_with.items() if times)
    if with_rows * 2 < len(harvest.parts):
        raise Inconclusive(f"only {with_rows} of {len(harvest.parts)} meters brought rows")
    astray = [times for times in meters_with if times and (times[0] < harvest.start or times[-1] > harvest.end)]
    harvest.expect_none([name for times in astray for name in meters_with[times]], "rows outside the timeframe", rule)
    # An outage gives many meters the same gap, so the rarest come first.
    uneven = sorted((each for each in meters_with if not _is_even(each, harvest)), key=lambda t: len(meters_with[t]))
    suspects = [(times, name) for times in uneven for name in meters_with[times]]
    for times, name in suspects[:_ASKED_AGAIN]:
        request = concentrator.ask(_REPORT, [name], harvest.start, harvest.end, "MET", wait=False)
        request.wait(concentrator.patience + _retry_seconds(concentrator))
        alone = Harvest(concentrator, request, harvest.start, harvest.end)
        if name in alone.served:
            _expect_times(harvest, name, Counter(times), Counter(alone.times(name)), "a request for it alone")
    unexplained = [name for _, name in suspects]
    harvest.expect_none(unexplained, "meters with uneven rows, which may be the meter's own", rule, inferred=True)


def _is_even(times: tuple[float, ...], harvest: Harvest) -> bool:
    steps = {later - earlier for earlier, later in pairwise(times)}
    return len(steps) == 1 and max(times[0] - harvest.start, harvest.end - times[-1]) <= min(steps)


def _expect_times(harvest: Harvest, meter_id: str, got: Counter[float], held: Counter[float], witness: str) -> None:
    """Of two entries of one time, the text does not say whether both are reported."""
    for times, what in ((held.keys() - got.keys(), "missing"), (got - held, "doubled or foreign")):
        shown = [harvest.concentrator.timestamp(moment) for moment in sorted(times)[:_NAMED]]
        subject = f"{what} rows of {meter_id}, against {witness}"
        expect(shown, subject, rule="DTC-9.9-b").to_be([], harvest.evidence(meter_id))


@then("the rows of each meter that the bench can read are that meter's, with its values")
def rows_are_the_meters(concentrator: Concentrator, harvest: Harvest, linked_meters: dict[str, MeterAccess]) -> None:
    names, compared = [name for name in harvest.served if name in linked_meters], 0
    for name in names:
        with closing(Meter(linked_meters[name], concentrator.changes, name)) as meter:
            compared += _compare(harvest, meter)
    subject, wanted = "compared with the meters", "at least 1 row"
    if compared:
        expect(f"{compared} rows of {len(names)} meters", subject).to_meet(compared > 0, wanted)
    else:
        reason = "the lab has no link to a meter that brought rows"
        current_log().checks.append(CheckRecord(subject=subject, expected=wanted, got=reason, outcome="not-judged"))


def _compare(harvest: Harvest, meter: Meter) -> int:
    """The number of rows that the meter has."""
    layout, parts = meter.layout(_PROFILE), harvest.parts[meter.id]
    rows = expanded(meter.rows(_PROFILE, layout, harvest.start, harvest.end))
    if not are_exact(meter, layout, rows, [part.record for part in parts], harvest.concentrator.zone):
        held = Counter(row.time.instant(meter.zone) for row in rows)
        _expect_times(harvest, meter.id, Counter(harvest.times(meter.id)), held, "the meter")
        report = Message(_REPORT, None, harvest.concentrator.id, [part.record for part in parts])
        reported = ReportedValues(harvest.concentrator, meter, layout, [report], harvest.evidence(meter.id))
        if single := [row for row in rows if held[row.time.instant(meter.zone)] == 1]:
            reported.expect_values(single)
    return len(rows)
