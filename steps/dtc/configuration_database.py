"""What a concentrator remembers of its meters' profiles, and when it forgets (8.20.3)."""

from dataclasses import dataclass

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Answer, Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.data import array, octet_string
from meterbench.protocols.dlms.profile import Column
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc_fields import FLEXIBLE_PROFILES, PROFILES_OF_REPORT, FlexibleProfile, fields_of
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.concentrator import tapped
from steps.dtc.column_orders import columns_of, reset_database, will_reconfigure
from steps.dtc.profile_reports import timeframe

_PROFILE = r"(?P<name>load-profile|(?:monthly|daily)-billing-[12])"
_HOUR = 3600


@dataclass(frozen=True)
class Stored:
    report: str
    start: float
    end: float


@dataclass(frozen=True)
class Collection:
    report: str
    meter: MeterBelow
    request: Transaction


@given(parsers.re(r"the concentrator has collected (?P<report>S\w\w) from meter (?P<number>\d)"))
@when(
    parsers.re(r"the concentrator collects (?P<report>S\w\w) from meter (?P<number>\d)"),
    target_fixture="last_collection",
)
def collect(concentrator: Concentrator, meters: list[MeterBelow], report: str, number: str) -> Collection:
    meter, now = meters[int(number) - 1], concentrator.now()
    return Collection(report, meter, concentrator.ask(report, [meter.meter.id], now - _HOUR, now, source="MET"))


def _from_store(concentrator: Concentrator, meter: Meter, stored: Stored) -> Transaction:
    return concentrator.ask(stored.report, [meter.id], stored.start, stored.end, source="DCF")


@given(parsers.parse("the concentrator has stored the meter's newest entry for {report}"), target_fixture="stored")
def store(concentrator: Concentrator, meter: Meter, report: str) -> Stored:
    stored = Stored(report, *timeframe(concentrator, meter, report, 1))
    concentrator.ask(report, [meter.id], stored.start, stored.end, source="DCC")
    if not _from_store(concentrator, meter, stored).records(report, meter.id):
        raise Inconclusive(f"the concentrator has not stored the {report} that it collected")
    return stored


@then("the concentrator no longer has that entry")
def entry_is_gone(concentrator: Concentrator, meter: Meter, stored: Stored) -> None:
    request = _from_store(concentrator, meter, stored)
    if request.closing is None:
        raise Inconclusive("the request for the stored data did not end")
    count = len(request.records(stored.report, meter.id))
    expect(count, "records from the store").to_be(0, request.report_evidence(stored.report))


def _readings(meter: MeterBelow, since: Exchange, profile: FlexibleProfile) -> list[str]:
    names = {profile.capture_objects: "capture objects", profile.buffer: "buffer"}
    requests = (each for each in tapped(meter, since) if each.kind == "get")
    return [name for each in requests for attribute, name in names.items() if each.target == attribute]


@then(parsers.re(r"for that collection the configuration was (?P<treatment>not read|read first)"))
def configuration_was(last_collection: Collection, treatment: str) -> None:
    configuration_of_profile_was(last_collection, PROFILES_OF_REPORT[last_collection.report][0].name, treatment)


@then(parsers.re(rf"for that collection the configuration of {_PROFILE} was (?P<treatment>not read|read first)"))
def configuration_of_profile_was(last_collection: Collection, name: str, treatment: str) -> None:
    profile, request = FLEXIBLE_PROFILES[name], last_collection.request
    seen = list(dict.fromkeys(_readings(last_collection.meter, request.exchange, profile)))
    expected = ["buffer"] if treatment == "not read" else ["capture objects", "buffer"]
    expect(seen, f"what was read of {profile.buffer.obis}").to_be(expected, request.evidence(request.closing))


@then("since the reset no configuration of another kind was read")
def no_other_configuration(last_collection: Collection, database_reset: Transaction) -> None:
    kind = PROFILES_OF_REPORT[last_collection.report][0].kind
    others = [
        str(each.buffer.obis)
        for each in FLEXIBLE_PROFILES.values()
        if each.kind != kind and "capture objects" in _readings(last_collection.meter, database_reset.exchange, each)
    ]
    expect(others, "other configurations read").to_be([], last_collection.request.evidence())


@given(
    parsers.re(r"the configuration database was reset for meters? (?P<numbers>\d(?: and \d)?)"),
    target_fixture="database_reset",
)
@when(
    parsers.re(r"the head end resets the configuration database for meter (?P<numbers>\d)"),
    target_fixture="database_reset",
)
def reset(concentrator: Concentrator, meters: list[MeterBelow], numbers: str) -> Transaction:
    meter_ids = [meters[int(number) - 1].meter.id for number in numbers.split(" and ")]
    concentrator.changes.cannot_undo(f"{concentrator.id} has deleted what it stored of {', '.join(meter_ids)}")
    order = reset_database(concentrator, meter_ids)
    expect(order.status, "the final status of the B28").to_be(RequestStatus.SUCCESS, order.evidence(order.closing))
    return order


def _reconfigure(meter: Meter, profile: FlexibleProfile, columns: list[Attribute], announced: bool) -> None:
    """The text gives the order of a mask's bytes and not of its bits, so the event's whole byte is set."""
    masks = fields_of("S9B")["SponEventMask14"]
    logged, sent = meter.get(masks.attribute).items[:2]
    octets = bytearray(sent.octets)
    octets[profile.event // 8] = 0xFF * announced
    meter.change(masks.attribute, array([logged, octet_string(bytes(octets))]))
    meter.set(profile.capture_objects, array(Column(each).to_data() for each in columns), Change.SETTINGS)
    meter.close()


def _one_more_or_less(columns: list[Attribute]) -> list[Attribute]:
    total = fields_of("B30")["AEtot"].attribute
    return columns[:-1] if len(columns) > 2 or total in columns else [*columns, total]


@when(parsers.re(rf"the columns of {_PROFILE} are changed at the meter, which sends event 1/(?P<code>\d+)"))
def change_locally(
    concentrator: Concentrator, meter: Meter, clock: Clock, timeouts: Timeouts, name: str, code: str
) -> None:
    profile, arrivals = FLEXIBLE_PROFILES[name], concentrator.head_end.arrivals
    will_reconfigure(concentrator, meter)
    _reconfigure(meter, profile, _one_more_or_less(columns_of(meter, profile.capture_objects)), announced=True)

    def reported() -> bool:
        records = (
            record
            for each in arrivals
            if each.carries("S13") and each.message
            for record in each.message.records(meter.id)
        )
        return any((each.fields.get("Et"), each.fields.get("C")) == ("1", code) for each in records)

    if not clock.wait_for(reported, timeouts.event):
        raise Inconclusive(f"no S13 shows that event 1/{code} reached the concentrator")


@given(parsers.re(r"the monthly billing columns have changed in (?P<respect>order) with no event"))
@when(parsers.re(r"the monthly billing columns change in (?P<respect>number|type) with no event"))
def change_unannounced(concentrator: Concentrator, meter: Meter, respect: str) -> None:
    profile, fields = FLEXIBLE_PROFILES["monthly-billing-1"], fields_of("B30")
    columns = columns_of(meter, profile.capture_objects)
    will_reconfigure(concentrator, meter)
    counts = [at for at, each in enumerate(columns) if each.class_id == fields["AItot"].attribute.class_id]
    if respect == "number":
        columns = _one_more_or_less(columns)
    elif len(counts) < 2:
        raise Inconclusive("the monthly billing profile captures fewer than two registers")
    elif respect == "order":
        columns[counts[0]], columns[counts[1]] = columns[counts[1]], columns[counts[0]]
    else:
        dates = (field.attribute for name, field in fields.items() if name.startswith("FxA"))
        columns[counts[-1]] = next(each for each in dates if each not in columns)
    _reconfigure(meter, profile, columns, announced=False)


@when("the head end asks for S27 twice", target_fixture="s27")
def ask_twice(concentrator: Concentrator, meter: Meter, clock: Clock) -> Answer:
    """The first may fail, or the concentrator may recover within it."""
    concentrator.ask_billing_now([meter.id])
    clock.sleep(2)
    return concentrator.ask_billing_now([meter.id])
