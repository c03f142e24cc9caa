"""Days of metering, with outages, and what the head end collects of them."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from functools import partial

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.head_end import Arrival
from meterbench.clients.meter import Meter
from meterbench.clients.meter_database import MeterDatabase
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.timetable import Timetable
from meterbench.clients.transaction import Transaction
from meterbench.clients.waiting import poll
from meterbench.clock import WallClock
from meterbench.lab.equipment.whole_week import WholeWeek
from meterbench.lab.lab_file import Device
from meterbench.lab.meter_below import MeterBelow
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.profile import expanded
from meterbench.protocols.stg.timestamps import Period
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_fields import PROFILES_OF_REPORT
from meterbench.transports.trace import Exchange
from steps.dtc.column_orders import prepare_b29, prepare_b30
from steps.dtc.misbehaving_meter import Interference
from steps.dtc.prepared_orders import PreparedOrder, all_succeed, holds_order, send
from steps.flow import taken
from steps.report_values import ReportedValues

_REPORTS = ("S05", "S29")
_OUT_OF_REACH = r"out of reach on days (?P<first>\d) and (?P<last>\d)"
_DAY, _HOUR, _WEEK = 86400, 3600, 7
# How long the meter's clock runs before and after a midnight. A timeframe ends a little earlier than that.
_RUN_SECONDS, _CLEARANCE = 10, 2
_STORING_SECONDS = 30


@dataclass
class CollectedDays:
    """What came for the `count` midnights from `start` to `end`. `in_outage` were asked while the line was cut."""

    concentrator: Concentrator
    meter: Meter
    count: int
    start: float
    end: float
    arrivals: list[Arrival] = field(default_factory=list)
    in_outage: list[Transaction] = field(default_factory=list)

    def evidence(self, report: str) -> Exchange:
        """The largest file, which is the one that has to fill an outage's gap."""
        entries = (each.entry for each in self.arrivals if each.carries(report))
        return Exchange(received=max(entries, key=lambda entry: len(entry.content), default=None))

    def reported(self, report: str) -> ReportedValues:
        """Of contract 1, and of these days alone."""
        profile = PROFILES_OF_REPORT[report][0]
        messages = [each.message for each in self.arrivals if each.message and each.carries(report)]
        layout = self.meter.layout(METER_OBJECTS[profile.name])
        values = ReportedValues(self.concentrator, self.meter, layout, messages, self.evidence(report), profile)
        values.records = {at: each for at, each in values.records.items() if self.start <= at <= self.end}
        return values


@given("B29 and B30 have given the meter's profiles these columns")
def configure_profiles(
    concentrator: Concentrator, meter: Meter, interference: Interference, datatable: list[list[str]]
) -> None:
    """That also empties them, so that no earlier entry shares a time with those to come."""
    for profile, columns in datatable:
        prepared = PreparedOrder()
        if profile == "load profile":
            prepare_b29(prepared, concentrator, meter, [[columns]])
        else:
            prepare_b30(prepared, concentrator, meter, "daily", profile.removeprefix("daily billing "), [[columns]])
        meter.close()
        order = send(concentrator, prepared, interference)
        all_succeed(prepared, order)
        holds_order(prepared, order)


def _follow_line(stimuli: Stimuli, day: int, outage: range) -> None:
    if outage and day == outage.start:
        stimuli.apply("plc-link", "cut")
    elif outage and day == outage.stop:
        stimuli.release("plc-link")


@when(
    parsers.re(
        r"the meter's clock is run over (?P<count>\d) midnights, and the head end asks for S05 and S29 after each"
        rf"(?:, with the meter {_OUT_OF_REACH})?"
    ),
    target_fixture="days",
)
def run_over_midnights(
    concentrator: Concentrator,
    meters: list[MeterBelow],
    meter_time: MeterTime,
    database: MeterDatabase,
    count: str,
    first: str | None,
    last: str | None,
) -> CollectedDays:
    """They lie in the past, so the concentrator keeps its time. Each request starts where the last answer ended."""
    meter, clock = meters[0].meter, concentrator.clock
    outage = range(int(first), int(last) + 1) if first and last else range(0)
    now, started = meter_time.now(), clock.now()
    midnights = [datetime.combine(now.date() - timedelta(days=ago), time()) for ago in range(int(count), 0, -1)]
    ends = [each.replace(tzinfo=meter.zone).timestamp() + _RUN_SECONDS - _CLEARANCE for each in midnights]
    days = CollectedDays(concentrator, meter, int(count), ends[0] - _HOUR, ends[-1])
    meter.changes.cannot_undo(f"the profiles of {meter.id} have entries from a clock that was moved")
    specs = (METER_OBJECTS[PROFILES_OF_REPORT[report][0].name] for report in _REPORTS)
    since, layouts = days.start, [(spec, meter.layout(spec)) for spec in specs]
    for day, (midnight, end) in enumerate(zip(midnights, ends, strict=True), 1):
        _follow_line(meters[0].stimuli, day, outage)
        if outage and day == outage.stop:
            database.await_active(meter.id)
        meter_time.run_over(midnight, _RUN_SECONDS, _RUN_SECONDS)
        for spec, layout in layouts:
            # A meter may be slow to store an entry, and the concentrator is not to be blamed for that.
            poll(clock, partial(meter.rows, spec, layout, end - _RUN_SECONDS, end), bool, _STORING_SECONDS)
        meter.close()
        # From the meter itself: the concentrator's store may hold what the meter measured on those dates.
        requests = [taken(concentrator.ask(report, [meter.id], since, end, source="MET")) for report in _REPORTS]
        if unfinished := [each.name for each in requests if not each.closing]:
            raise Inconclusive(f"the request for {unfinished[0]} did not end; a longer timeouts.event may help")
        days.arrivals += [each for request in requests for each in request.reports(request.name)]
        if day in outage:
            days.in_outage += requests
        else:
            since = end + 1
    meter_time.set(now + timedelta(seconds=round(clock.now() - started)))
    return days


@given("the concentrator has daily tasks for the meter's S05 and S29, with TpCompl=Y", target_fixture="daily_tasks")
def add_daily_tasks(concentrator: Concentrator, meter: Meter, device: Device) -> Timetable:
    if isinstance(concentrator.clock, WallClock) and not device.equipped_with(WholeWeek):
        raise Inconclusive("in real time this takes over a week, for which the lab has no equipment whole-week")
    timetable = Timetable(concentrator, [meter.id], _DAY)
    for report in _REPORTS:
        timetable.add(report, Period(days=1), "Y", None)
    return timetable


@when(
    parsers.re(
        rf"a week passes, with the meter {_OUT_OF_REACH}, "
        r"and without mains for (?P<minutes>\d\d) min on day (?P<dark>\d)"
    ),
    target_fixture="days",
)
def wait_a_week(
    daily_tasks: Timetable, meters: list[MeterBelow], first: str, last: str, minutes: str, dark: str
) -> CollectedDays:
    """Day 0 has the tasks' first runs, which set their pointers."""
    concentrator, stimuli = daily_tasks.concentrator, meters[0].stimuli
    # The timetable's days are those of UTC, and the meter's midnight may come an hour before or after.
    start, end = (daily_tasks.entry_time(day) + 2 * _HOUR for day in (0, _WEEK))
    days = CollectedDays(concentrator, meters[0].meter, _WEEK, start + _CLEARANCE, end + _CLEARANCE)
    seen, (morning, afternoon) = len(concentrator.head_end.arrivals), daily_tasks.tasks
    for day in range(_WEEK + 1):
        _follow_line(stimuli, day, range(int(first), int(last) + 1))
        daily_tasks.run(morning)
        if day == int(dark):
            stimuli.apply("mains", "off")
            concentrator.clock.sleep(int(minutes) * 60)
            stimuli.release("mains")
        daily_tasks.run(afternoon)
    days.arrivals = [each for each in concentrator.head_end.arrivals[seen:] if each.file_name and each.request_id == 0]
    return days


@then("each request of the outage was answered with an error for the meter, and with no data")
def outage_was_reported(days: CollectedDays) -> None:
    """Where no meter of a request answers, a concentrator may send statuses and no file."""
    expect(len(days.in_outage), "requests during the outage").to_meet(bool(days.in_outage), "at least 1")
    for request in days.in_outage:
        evidence, meter_id = request.report_evidence(request.name), days.meter.id
        if request.records(request.name, meter_id):
            raise Inconclusive("the concentrator read the meter although its line was cut")
        told = [
            f"error {part.fields['ErrCat']}" if part.fields.get("ErrCat") else "success"
            for part in request.parts(request.name, meter_id)
        ]
        told += [str(each) for each in request.outcomes(meter_id)]
        held = "success" not in told and (bool(told) or bool(request.status))
        expect(told, f"what the {request.name} request said of the meter", rule="DTC-6.5").to_meet(
            held, "an error", evidence
        )


@then(
    parsers.re(
        r"the head end has each (?:daily billing|load profile) entry of those days in (?P<report>S05|S29), "
        r"as DLMS gives it"
    )
)
def has_every_entry(days: CollectedDays, report: str) -> None:
    meter, spec = days.meter, METER_OBJECTS[PROFILES_OF_REPORT[report][0].name]
    rows = expanded(meter.rows(spec, meter.layout(spec), days.start, days.end))
    # A clock that was moved can leave two entries of one time, and the text does not say which counts.
    times = Counter(row.time.instant(meter.zone) for row in rows)
    single = [row for row in rows if times[row.time.instant(meter.zone)] == 1]
    if len(times) < days.count or not single:
        raise Inconclusive(f"{spec.obis} has entries for {len(times)} times in {days.count} days")
    reported = days.reported(report)
    wrong = sorted(times.keys() ^ reported.records.keys())
    texts = [
        f"{days.concentrator.timestamp(at)} {'is missing' if at in times else 'is not in the meter'}" for at in wrong
    ]
    got = "; ".join([*texts[:3], *[f"and {len(texts) - 3} more"] * (len(texts) > 3)]) or f"all {len(times)}"
    expect(got, f"the entries in {report}").to_meet(not wrong, f"the meter's {len(times)}", days.evidence(report))
    reported.expect_values(single)
