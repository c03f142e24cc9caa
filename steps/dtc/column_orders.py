"""What a meter captures and shows: B29, B30, B33 and S33."""

from datetime import datetime, time, timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.counter_orders import CounterOrder, undo_by
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.protocols.dlms.profile import read_columns
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_fields import (
    CONTRACTS,
    DISPLAY_POSITIONS,
    FLEXIBLE_PROFILES,
    FlexibleProfile,
    fields_of,
    place,
)
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change
from steps.dtc.field_values import expect_agreement
from steps.dtc.meter_reports import MeterReport
from steps.dtc.prepared_orders import OrderedChange, PreparedOrder, Share
from steps.dtc.setting_orders import preserve_attributes

_SCROLL_MODES = {"automatic": 1, "manual": 2}
_DATABASE_RESET = Record("B28", {"CfgDBRst": "0"})
_BILLING_TYPES = {"monthly": "1", "daily": "2"}


def columns_of(meter: Meter, capture_objects: Attribute) -> list[Attribute]:
    return [column.attribute for column in read_columns(meter.get(capture_objects))]


def reset_database(concentrator: Concentrator, meter_ids: list[str]) -> Transaction:
    return concentrator.order_meters("B28", dict.fromkeys(meter_ids, _DATABASE_RESET))


def will_reconfigure(concentrator: Concentrator, meter: Meter) -> None:
    """The old columns are put back behind the concentrator's back, so it is then told to forget what it knows."""
    meter.changes.require(Change.DATA, "new columns for a profile")
    meter.changes.cannot_undo(f"profiles of {meter.id} were cleared")
    reset = CounterOrder.for_meter(meter.id, _DATABASE_RESET)
    reset.device = meter.id
    undo_by(concentrator, f"what {concentrator.id} knows of {meter.id}", reset)
    preserve_attributes(meter, (each.capture_objects for each in FLEXIBLE_PROFILES.values()), "the profiles' columns")


def _column_change(meter: Meter, holder: Attribute, wanted: dict[str, Attribute], in_order: bool) -> OrderedChange:
    def differences() -> list[str | None]:
        held = columns_of(meter, holder)
        found: list[str | None] = [None if at in held else f"{name} is not captured" for name, at in wanted.items()]
        found += [f"{each} is captured too" for each in held if each not in wanted.values()]
        if in_order and not any(found) and held != list(wanted.values()):
            found.append(f"the order is {', '.join(name for each in held for name in wanted if wanted[name] == each)}")
        return found

    if not any(differences()):
        raise Inconclusive(f"{holder.obis} already has those columns")
    return OrderedChange(frozenset([holder.obis]), differences)


def _share(prepared: PreparedOrder, meter: Meter, holders: list[Attribute]) -> Share:
    """The order's share so far, or a new one."""
    if not prepared.shares:
        before = {each: columns_of(meter, each) for each in holders}
        share = Share(meter, [], [])
        share.untouched = lambda: [
            None if columns_of(meter, each) == old else f"the columns of {each.obis} have changed"
            for each, old in before.items()
            if each.obis not in share.objects
        ]
        prepared.shares.append(share)
    return prepared.first


def _add_profile(
    prepared: PreparedOrder, concentrator: Concentrator, meter: Meter, profile: FlexibleProfile, tags: list[str]
) -> Share:
    will_reconfigure(concentrator, meter)
    concentrator.will_end_billing([meter.id])
    fields = fields_of("B29" if profile.name == "load-profile" else "B30", profile.contract)
    share = _share(prepared, meter, [each.capture_objects for each in FLEXIBLE_PROFILES.values()])
    wanted = {tag: fields[tag].attribute for tag in tags}
    share.changes.append(_column_change(meter, profile.capture_objects, wanted, in_order=False))
    return share


def _tags(datatable: list[list[str]]) -> list[str]:
    return [tag for row in datatable for cell in row for tag in cell.split()]


@given("a B29 with these columns")
def prepare_b29(prepared: PreparedOrder, concentrator: Concentrator, meter: Meter, datatable: list[list[str]]) -> None:
    share = _add_profile(prepared, concentrator, meter, FLEXIBLE_PROFILES["load-profile"], _tags(datatable))
    share.records.append(Record("B29", dict.fromkeys(_tags(datatable), "Y")))


@given(parsers.re(r"a B30 with these (?P<kind>monthly|daily) columns for contract (?P<contract>[12])"))
def prepare_b30(
    prepared: PreparedOrder,
    concentrator: Concentrator,
    meter: Meter,
    kind: str,
    contract: str,
    datatable: list[list[str]],
) -> None:
    tags = _tags(datatable)
    share = _add_profile(prepared, concentrator, meter, FLEXIBLE_PROFILES[f"{kind}-billing-{contract}"], tags)
    if not share.records or share.records[-1].fields["Bt"] != _BILLING_TYPES[kind]:
        share.records.append(Record("B30", {"Bt": _BILLING_TYPES[kind]}))
    share.records[-1].children.append(Record("Contract", {"c": contract, **dict.fromkeys(tags, "Y")}))


@given(parsers.re(r"a B33 with this (?P<mode>automatic|manual) display list"))
def prepare_b33(prepared: PreparedOrder, meter: Meter, mode: str, datatable: list[list[str]]) -> None:
    tags, lists = _tags(datatable), [place("display", each) for each in _SCROLL_MODES.values()]
    preserve_attributes(meter, lists, "the display lists")
    share = _share(prepared, meter, lists)
    share.records = share.records or [Record("B33")]
    positions = {tag: str(position) for position, tag in enumerate(tags, 1)}
    share.records[0].children.append(Record("ScrollMode", {"ScrollMode": str(_SCROLL_MODES[mode]), **positions}))
    wanted = {tag: fields_of("B33")[tag].attribute for tag in tags}
    share.changes.append(_column_change(meter, place("display", _SCROLL_MODES[mode]), wanted, in_order=True))


@then("that report has the position of each entry of the meter's display lists")
def has_positions(meter_report: MeterReport, meter: Meter) -> None:
    tags = {field.attribute: tag for tag, field in fields_of("S33").items()}
    tags |= {fields_of("S33", contract)["CalendarName"].attribute: "CalendarName" for contract in CONTRACTS}
    reported = {each.fields.get("ScrollMode"): each.fields for each in meter_report.record.children}
    differences = []
    for mode, number in _SCROLL_MODES.items():
        shown = [tags.get(each) for each in columns_of(meter, place("display", number))[:DISPLAY_POSITIONS]]
        fields = reported.get(str(number), {})
        for tag in sorted({*filter(None, shown), *fields} - {"ScrollMode"}):
            # An entry may stand in a list twice.
            positions = [str(position) for position, each in enumerate(shown, 1) if each == tag]
            text = f"{tag} is {fields.get(tag, 'absent')} in the {mode} list, and the meter has it at"
            differences.append(None if fields.get(tag) in positions else f"{text} {', '.join(positions) or 'no place'}")
    expect_agreement(differences, "the positions", meter_report.evidence)


@then("an S27 for the meter came by the Report service, with the order's IdPet and status 1")
def s27_came(order: Transaction, meter: Meter) -> None:
    arrivals = [each for each in order.reports("S27") if each.message and each.message.records(meter.id)]
    got = [f"{each.operation} with {each.status}" for each in arrivals]
    expect(got, "the S27").to_be([f"Report with {RequestStatus.IN_PROGRESS}"], order.report_evidence("S27"))


@given(parsers.re(r"the meter has passed the end of a (?P<span>capture period|day)"))
@when(parsers.re(r"the meter passes the end of a (?P<span>capture period|day)"))
def pass_period_end(meter: Meter, clock: Clock, span: str) -> None:
    """One that lies in the past, so that the concentrator can be asked for its entry at once."""
    meter_time = MeterTime(meter, clock)
    now, started = meter_time.now(), clock.now()
    end = datetime.combine((now - timedelta(minutes=5)).date(), time())
    if span != "day":
        period = timedelta(seconds=meter.layout(METER_OBJECTS["load-profile"]).period or 1)
        end += ((now - end) // period - 1) * period
    meter_time.run_over(end, before=20)
    meter_time.set(now + timedelta(seconds=round(clock.now() - started)))
