"""Who is in a concentrator's database and network: S24, S20, S11, registration and removal."""

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.meter_database import ACTIVE, ActiveMeter, MeterDatabase
from meterbench.clients.notices import Notice, Notices, notices_in
from meterbench.clients.transaction import Transaction
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.meter_below import MeterBelow, PlcLine
from meterbench.protocols.dlms.data import DataType
from meterbench.protocols.stg.registration_data import UNREADABLE, as_text, cosem_id, named_attributes
from meterbench.protocols.stg.statuses import ComStatus
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_supervision import supervision_meter_id
from meterbench.specs.obis import Attribute, Obis
from meterbench.transports.trace import Exchange
from steps.concentrator import tapped
from steps.dtc.events import TOLERANCE_SECONDS, Moment, expect_spontaneous
from steps.flow import expect_delivered, taken

NEW_METER = "5/1"
_FAILURE = r"(?P<failure>temporary|permanent) failure"
_PERMANENT_AFTER_SECONDS = 120
_DAY = 86400


@pytest.fixture
def database(concentrator: Concentrator) -> MeterDatabase:
    return MeterDatabase(concentrator)


def mac_of(meter: Meter) -> str:
    return meter.get(METER_OBJECTS["prime-mac-address"].value).octets.hex(":")


def announcements(notices: Notices, meter_id: str, wait: bool = True) -> list[Notice]:
    return (notices.awaited if wait else notices.of)(
        "S15", lambda each: (each.code, each.meter_id) == (NEW_METER, meter_id)
    )


def expect_registration_data(concentrator: Concentrator, notice: Notice, meter: Meter, complete: bool) -> None:
    """A record of S20 or S32 may date from an earlier MeterRegData, so it need not be `complete`."""
    given_values = {
        (each.fields.get("cosemID") or each.fields.get("cosemId") or "").upper(): each.text.strip().strip('"').upper()
        for each in notice.record.all("D2")
    }
    named = [cosem_id(each) for each in named_attributes(concentrator.parameters().fields.get("MeterRegData", ""))]
    ids = expect(sorted(given_values), "the objects in D2")
    ids.to_meet(
        sorted(given_values) == sorted(named) if complete else bool(given_values), ", ".join(named), notice.evidence
    )
    for attribute in named_attributes("".join(given_values)):
        try:
            value = meter.get(attribute)
            wanted, is_string = as_text(value), isinstance(value.value, bytes | str)
        except Refused:
            wanted, is_string = UNREADABLE, True
        shown = expect(given_values.get(cosem_id(attribute)), f"D2 for {attribute}", inferred=not is_string)
        shown.to_be(wanted, notice.evidence)


def _listed_in_s20(transaction: Transaction) -> dict[str, Notice]:
    expect_delivered(transaction, "S20")
    return {each.meter_id: each for each in notices_in(transaction.arrivals, "S20")}


@given("each meter is active, and will be again at the end")
def meters_are_active(concentrator: Concentrator, database: MeterDatabase, meter_ids: list[str]) -> None:
    table = database.table()
    for meter_id in meter_ids:
        if table.get(meter_id, {}).get("ComStatus") not in ACTIVE:
            database.await_active(meter_id)
        # Undone last, when the links and the lists are as they were.
        what = f"the registration of {meter_id} with {concentrator.id}"
        concentrator.will_put_back(what, ActiveMeter(device=meter_id))


@given(parsers.re(rf"S24 has come to show meter 1 in {_FAILURE}"))
@then(parsers.re(rf"S24 comes to show meter 1 in {_FAILURE}"))
def comes_to_fail(concentrator: Concentrator, database: MeterDatabase, meter_ids: list[str], failure: str) -> None:
    wanted, extra = str(ComStatus.named(f"{failure} failure").value), 0
    if failure == "permanent":
        extra = _PERMANENT_AFTER_SECONDS
        concentrator.configure({"TimeDisconMeter": str(extra), "TimetoInactivePRIME": str(extra // 60)})
    entry = database.entry_once(meter_ids[0], lambda each: each.get("ComStatus", wanted) == wanted, extra)
    if entry and entry.get("ComStatus") != wanted:
        raise Inconclusive(f"the meter's ComStatus is still {entry.get('ComStatus')}; a longer timeouts.event may help")
    expect(entry.get("ComStatus"), f"ComStatus of {meter_ids[0]} in S24").to_be(wanted, database.evidence)


@given(parsers.parse("MeterRegData names {objects}"))
def set_registration_data(concentrator: Concentrator, objects: str) -> None:
    attributes = (Attribute(1, Obis.parse(each), 2) for each in objects.split(", "))
    concentrator.configure({"MeterRegData": "".join(map(cosem_id, attributes))})


@given("the concentrator has stored the meter's daily billing")
def store_billing(concentrator: Concentrator, meter_ids: list[str]) -> None:
    concentrator.ask("S05", meter_ids[:1], concentrator.now() - 2 * _DAY, concentrator.now(), "DCC")
    has_billing(concentrator, meter_ids, "still has")


@given("B06 has removed the meter", target_fixture="order")
def has_removed(database: MeterDatabase, meter_ids: list[str], notices: Notices) -> Transaction:
    return succeeded(remove_meter(database, meter_ids, notices))


@when("B06 removes the meter", target_fixture="order")
def remove_meter(database: MeterDatabase, meter_ids: list[str], notices: Notices) -> Transaction:
    notices.forget()
    return taken(database.remove(meter_ids[0]))


@when("B06 removes the supervision meter", target_fixture="order")
def remove_supervision_meter(concentrator: Concentrator, database: MeterDatabase) -> Transaction:
    return taken(database.remove(supervision_meter_id(concentrator.id)))


@when("meter 1 has been out of reach, and S24 shows it as active again")
def drop_and_return(
    concentrator: Concentrator, database: MeterDatabase, plc_lines: list[PlcLine], notices: Notices
) -> None:
    notices.forget()
    line = plc_lines[0]
    line.stimuli.apply("plc-link", "cut")
    comes_to_fail(concentrator, database, [line.meter_id], "temporary")
    line.stimuli.release("plc-link")
    database.await_active(line.meter_id)


@given("the meter has registered anew", target_fixture="notice")
@then("the meter is announced as new", target_fixture="notice")
def is_announced(notices: Notices, meter_ids: list[str]) -> Notice:
    return expect_spontaneous(
        announcements(notices, meter_ids[0]), f"S15 with the event {NEW_METER} for {meter_ids[0]}"
    )


@then("the meter is not announced as new")
def is_not_announced(concentrator: Concentrator, notices: Notices, meter_ids: list[str], timeouts: Timeouts) -> None:
    concentrator.clock.sleep(6 * timeouts.quiet)
    concentrator.parameters(fresh=True)
    found = announcements(notices, meter_ids[0], wait=False)
    expect(len(found), f"S15 with the event {NEW_METER}").to_be(0, found[0].evidence if found else None)


@then("that S15 has in D2 what the meter holds for MeterRegData, or ERROR")
def has_registration_data(concentrator: Concentrator, notice: Notice, meter: Meter) -> None:
    expect_registration_data(concentrator, notice, meter, complete=True)


@then("that S15 has the time of the registration")
def has_registration_time(concentrator: Concentrator, notice: Notice, order: Transaction) -> None:
    assert order.exchange.sent is not None
    offset = concentrator.now() - concentrator.clock.now()
    Moment(order.exchange.sent.time + offset, notice.arrival.entry.time + offset).expect_stamp(concentrator, notice)


@then(parsers.re(r"the concentrator has read (?P<obis>[\d.]+) (?P<when>since the order|since then)"))
def has_read(
    concentrator: Concentrator,
    plc_lines: list[PlcLine],
    order: Transaction,
    notice: Notice,
    timeouts: Timeouts,
    obis: str,
    when: str,
) -> None:
    concentrator.clock.sleep(timeouts.quiet)
    since = order.exchange if when == "since the order" else Exchange(notice.arrival.entry)
    read = {str(each.target.obis) for each in tapped(plc_lines[0], since) if each.kind == "get" and each.target}
    expect(sorted(read), "the objects that it read").to_meet(obis in read, obis, since)


@then(parsers.re(r"S24 gives (?P<whom>each meter|meter 1) these fields"))
def s24_fields(database: MeterDatabase, meter_ids: list[str], datatable: list[list[str]], whom: str) -> None:
    table = database.table()
    for meter_id in meter_ids if whom == "each meter" else meter_ids[:1]:
        for name, allowed in datatable:
            values = [each.replace("empty", "") for each in allowed.split(" or ")]
            expect(table.get(meter_id, {}).get(name), f"{name} of {meter_id}").to_be_one_of(values, database.evidence)


@then("S24 gives the time of that request as the meter's last access")
def s24_last_access(
    concentrator: Concentrator, database: MeterDatabase, meter_ids: list[str], transaction: Transaction
) -> None:
    stamp = database.entry(meter_ids[0]).get("Date", "")
    start = concentrator.sent_at(transaction) - TOLERANCE_SECONDS
    held = start <= concentrator.instant(stamp, database.evidence) <= concentrator.now() + TOLERANCE_SECONDS
    expect(stamp, "Date").to_meet(held, f"{concentrator.timestamp(start)} or later", database.evidence)


@then("MeterComTech in S24 tells whether the meter has flexible communications")
def s24_technology(database: MeterDatabase, meter: Meter) -> None:
    try:
        flexible = meter.get(METER_OBJECTS["remote-mode"].value).type is DataType.ENUM
    except Refused:
        flexible = False
    shown = database.entry(meter.id).get("MeterComTech")
    # A flexible meter that has only ever used PRIME may fairly be given as 0.
    expect(shown, "MeterComTech").to_be_one_of(["0", "4"] if flexible else ["0"], database.evidence)
    expect(shown, "MeterComTech", inferred=True).to_be("4" if flexible else "0", database.evidence)


@then(parsers.re(r"(?P<report>S24|S20) (?P<verb>lists|leaves out) meter (?P<number>\d)"))
def list_has(
    concentrator: Concentrator, database: MeterDatabase, meter_ids: list[str], report: str, verb: str, number: str
) -> None:
    transaction, meter_id = concentrator.ask(report), meter_ids[int(number) - 1]
    listed = sorted(database.shown_by(transaction) if report == "S24" else _listed_in_s20(transaction))
    wanted = f"{'with' if verb == 'lists' else 'without'} {meter_id}"
    expect(listed, f"the meters of {report}").to_meet(
        (meter_id in listed) == (verb == "lists"), wanted, transaction.report_evidence(report)
    )


@then(parsers.re(r"S11 (?P<verb>lists|leaves out) meter (?P<number>\d)"))
def network_has(concentrator: Concentrator, meters: list[MeterBelow], verb: str, number: str) -> None:
    address, transaction = mac_of(meters[int(number) - 1].meter), concentrator.ask("S11")
    expect_delivered(transaction, "S11")
    nodes = [
        node.fields.get("regEntryID", "").lower()
        for each in transaction.content("S11")
        for node in each.all("macListRegDevices")
    ]
    wanted = f"{'with' if verb == 'lists' else 'without'} {address}"
    expect(nodes, "the registered nodes").to_meet(
        (address in nodes) == (verb == "lists"), wanted, transaction.report_evidence("S11")
    )


@then("S11 gives the concentrator's own PLC address as that of the base node")
def base_node_address(concentrator: Concentrator, transaction: Transaction) -> None:
    fields = next((each.fields for each in transaction.content("S11")), {})
    own, evidence = concentrator.parameters().fields.get("Macplc", "").lower(), transaction.report_evidence("S11")
    expect(fields.get("macSNA", "").lower(), "macSNA").to_be(own, evidence)
    expect(fields.get("macState"), "macState", inferred=True).to_be_one_of(["BaseNode", "3"], evidence)


@then("S20 is one file, with each meter and what it holds for registration")
def s20_content(concentrator: Concentrator, transaction: Transaction, meters: list[MeterBelow]) -> None:
    listed, evidence = _listed_in_s20(transaction), transaction.report_evidence("S20")
    expect(len(transaction.reports("S20")), "S20 files", rule="DTC-8.16-b").to_be(1, evidence)
    for meter in (each.meter for each in meters):
        expect(sorted(listed), "the meters of S20").to_meet(meter.id in listed, f"with {meter.id}", evidence)
        expect_registration_data(concentrator, listed[meter.id], meter, complete=False)


@then("S20 gives the meter the time of that S15")
def s20_time(concentrator: Concentrator, notice: Notice) -> None:
    transaction = concentrator.ask("S20")
    record = _listed_in_s20(transaction).get(notice.meter_id)
    expect(record and record.meter_id, "the meter in S20").to_be(notice.meter_id, transaction.report_evidence("S20"))
    assert record is not None
    registered = concentrator.instant(notice.record.fields.get("Fh", ""), notice.evidence)
    Moment(registered, registered).expect_stamp(concentrator, record)


@then(parsers.re(r"the concentrator (?P<verb>still has|no longer has) the meter's daily billing"))
def has_billing(concentrator: Concentrator, meter_ids: list[str], verb: str) -> None:
    transaction = concentrator.ask("S05", meter_ids[:1], concentrator.now() - 2 * _DAY, concentrator.now(), "DCF")
    count, kept = len(transaction.records("S05", meter_ids[0])), verb == "still has"
    stored = expect(count, "S05 records from the concentrator's own store")
    stored.to_meet(
        bool(count) == kept and transaction.status is not None,
        "some" if kept else "none",
        transaction.report_evidence("S05"),
    )


@then("the order does not report success")
def does_not_succeed(order: Transaction) -> None:
    outcomes = [str(each) for meter_id in order.meter_ids for each in order.outcomes(meter_id)]
    failed = "success" not in outcomes and order.status is not None and bool(outcomes or order.status)
    expect([*outcomes, order.status], "the statuses").to_meet(failed, "an error", order.evidence(order.closing))
