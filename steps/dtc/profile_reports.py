"""S04, S4B, S05, S5B and S29, beside the profiles of the meter."""

from collections import Counter
from dataclasses import dataclass

from pytest_bdd import parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.transaction import Transaction
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.profile import expanded
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_fields import CONTRACTS, FLEXIBLE_PROFILES, PROFILES_OF_REPORT, FlexibleProfile
from steps.concentrator import tapped
from steps.dtc.meter_reports import expect_upload
from steps.report_values import ReportedValues

_DAY = 86400
_LOOK_BACK = {"monthly billing": 100 * _DAY, "daily billing": 4 * _DAY, "load profile": _DAY // 4}
# The text does not say whether a timeframe includes its ends, so they keep clear of the entries.
_CLEARANCE = 2


@dataclass(frozen=True)
class ProfileRequest:
    report: str
    request: Transaction
    start: float
    end: float


def entry_times(meter: Meter, profile: FlexibleProfile, start: float, end: float) -> list[float]:
    spec = METER_OBJECTS[profile.name]
    return sorted({row.time.instant(meter.zone) for row in meter.rows(spec, meter.layout(spec), start, end)})


def timeframe(concentrator: Concentrator, meter: Meter, report: str, count: int) -> tuple[float, float]:
    """Around the newest entries of the report's profiles."""
    concentrator.clock.sleep(2 * _CLEARANCE)
    profiles, now = PROFILES_OF_REPORT[report], concentrator.now()
    earliest = now - _LOOK_BACK[profiles[0].kind]
    times = sorted({each for profile in profiles for each in entry_times(meter, profile, earliest, now - _CLEARANCE)})
    if not times:
        raise Inconclusive(f"the meter has no recent {profiles[0].kind} entry")
    return times[-count:][0] - _CLEARANCE, times[-1] + _CLEARANCE


@when(
    parsers.re(r"the head end collects the newest (?:entry|(?P<count>\d) entries) as (?P<report>S\w\w)"),
    target_fixture="collected",
)
def collect(concentrator: Concentrator, meter: Meter, count: str | None, report: str) -> ProfileRequest:
    start, end = timeframe(concentrator, meter, report, int(count or 1))
    return ProfileRequest(report, concentrator.ask(report, [meter.id], start, end, source="MET"), start, end)


def _reported(
    concentrator: Concentrator, meter: Meter, collected: ProfileRequest, profile: FlexibleProfile
) -> ReportedValues:
    messages = [each.message for each in collected.request.reports(collected.report) if each.message]
    layout, evidence = meter.layout(METER_OBJECTS[profile.name]), collected.request.report_evidence(collected.report)
    return ReportedValues(concentrator, meter, layout, messages, evidence, profile)


@then("the collection has the meter's entries of that timeframe, each column in its field, and no other field")
def has_entries(concentrator: Concentrator, meter: Meter, collected: ProfileRequest) -> None:
    compared = False
    for profile in PROFILES_OF_REPORT[collected.report]:
        spec, reported = METER_OBJECTS[profile.name], _reported(concentrator, meter, collected, profile)
        rows = expanded(meter.rows(spec, meter.layout(spec), collected.start, collected.end))
        # A clock that was set back leaves two entries of one time, and the text does not say which counts.
        times = Counter(row.time for row in rows)
        reported.expect_times(list({row.time: row for row in rows}.values()), f"the entries of {spec.obis}")
        if single := [row for row in rows if times[row.time] == 1]:
            reported.expect_values(single)
            compared = True
    if not compared:
        raise Inconclusive("the meter has two entries for each time in the timeframe")


@then("the collection has nothing of contract 2, and the meter was not asked for it")
def only_contract_1(meters: list[MeterBelow], collected: ProfileRequest) -> None:
    request, evidence = collected.request, collected.request.report_evidence(collected.report)
    contracts = sorted(
        {each.fields.get("Ctr", "none") for each in request.records(collected.report, meters[0].meter.id)}
    )
    expect(contracts, "the contracts").to_be(["1"], evidence)
    buffers = [each.buffer for each in FLEXIBLE_PROFILES.values() if each.contract == CONTRACTS[1]]
    asked = [str(each.target) for each in tapped(meters[0], request.exchange) if each.target in buffers]
    expect(asked, "requests for contract 2").to_be([], evidence)


@then("the collection was uploaded and announced, and both statuses are 0")
def was_uploaded(meter: Meter, collected: ProfileRequest) -> None:
    expect_upload(collected.request, collected.report, meter.id)


@then(parsers.parse("the tariff periods of {name} in the collection add up to their total"))
def periods_add_up(concentrator: Concentrator, meter: Meter, collected: ProfileRequest, name: str) -> None:
    reported = _reported(concentrator, meter, collected, PROFILES_OF_REPORT[collected.report][0])
    evidence = collected.request.report_evidence(collected.report)
    expect(len(reported.records), "entries").to_meet(bool(reported.records), "at least 1", evidence)
    for periods in reported.records.values():
        texts = [periods.get(period, {}).get(name, "") for period in range(7)]
        total, *parts = (int(text) if text.isdecimal() else 0 for text in texts)
        # Each of the seven is rounded or cut off.
        held = all(map(str.isdecimal, texts)) and abs(sum(parts) - total) <= len(parts)
        expect(" + ".join(texts[1:]), f"{name} by tariff period").to_meet(held, f"{texts[0]} in all", evidence)
