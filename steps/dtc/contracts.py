"""B02, B04 and S23."""

from dataclasses import replace

from lxml import etree
from pytest_bdd import given, parsers, then

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.transaction import Transaction
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.calendar import Calendar
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.timestamps import Period
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc_fields import CONTRACTS, MeterField, fields_of, place
from meterbench.specs.vocabulary import Change
from steps.billing import newest_billing_entry
from steps.concentrator import tapped
from steps.dtc.contract_values import Contract
from steps.dtc.field_values import Held, MeterValues, expect_agreement, mismatch
from steps.dtc.meter_reports import MeterReport
from steps.dtc.prepared_orders import OrderedChange, PreparedOrder, Share, read_backs
from steps.dtc.setting_orders import choose
from steps.report_values import ReportedValues

# So far back that it has also passed on a meter whose clock lags.
_ACTIVATION_AGO = 900
_TASK = "901"
_SIDES = ("ActiveCalendars", "LatentCalendars")


def _record(element: etree._Element) -> Record:
    return Record(str(element.tag), {str(key): str(text) for key, text in element.items()}, list(map(_record, element)))


def _past_date(concentrator: Concentrator) -> str:
    return concentrator.timestamp(int(concentrator.now()) - _ACTIVATION_AGO)


@given("a B02 with these limits, and an ActDate that has passed")
def prepare_b02(prepared: PreparedOrder, concentrator: Concentrator, meter: Meter, datatable: list[list[str]]) -> None:
    contract, values = Contract(meter, 1), MeterValues(meter)
    contract.preserve()
    active, passive = fields_of("PCact"), fields_of("PCLatent")
    texts = {name: choose(values, active[name], options) for name, *options in datatable[1:]}

    def change(name: str) -> OrderedChange:
        def differences() -> list[str | None]:
            return [mismatch(active[name], texts[name], [values.require(active[name])], meter.zone)]

        return OrderedChange(
            frozenset([passive[name].attribute.obis]), differences, frozenset([active[name].attribute.obis])
        )

    record = Record("B02", {"ActDate": _past_date(concentrator)}, [Record("Contrato1", texts)])
    auxiliary = frozenset([contract.activation_time.obis])
    prepared.shares.append(Share(meter, [record], [change(name) for name in texts], auxiliary=auxiliary))


@given("a B04 with these contracts")
def prepare_b04(prepared: PreparedOrder, concentrator: Concentrator, meter: Meter, docstring: str) -> None:
    """A contract with no ActDate gets one that has passed, and is looked for on the active side."""
    record = _record(etree.fromstring(f"<B04>{docstring}</B04>"))
    contracts = {number: Contract(meter, number) for number in CONTRACTS}
    for contract in contracts.values():
        contract.preserve()
    changes = [_contract_change(contracts[int(each.fields["c"])], each) for each in record.children]
    if any("ActDate" in each.fields for each in record.children):
        prepared.doubtful = "how a date with wildcards fits the window of an order"
    for element in record.children:
        element.fields.setdefault("ActDate", _past_date(concentrator))
    others = [each for number, each in contracts.items() if str(number) not in (c.fields["c"] for c in record.children)]

    def state(contract: Contract) -> tuple[object, ...]:
        return contract.calendar.read("active"), contract.calendar.read("passive"), contract.in_force()

    before = {each: state(each) for each in others}

    def untouched() -> list[str | None]:
        return [None if state(each) == old else f"contract {each.number} has changed" for each, old in before.items()]

    prepared.shares.append(Share(meter, [record], changes, untouched))


def _contract_change(contract: Contract, element: Record) -> OrderedChange:
    latent = "ActDate" in element.fields

    def differences() -> list[str | None]:
        return contract.differences(element, "passive" if latent else "active", ordered=True)

    if not any(differences()):
        raise Inconclusive(f"the meter already has that contract {contract.number}")
    attributes = (
        contract.activation_time,
        contract.passive_special_days,
        *(place(name, contract.number) for name in ("special-days", "passive-billing-day", "billing-day")),
    )
    return OrderedChange(frozenset(each.obis for each in attributes), differences)


@given("the meter's passive limits and calendars differ from the active ones")
def program_passive_side(meter: Meter) -> None:
    for number in CONTRACTS:
        contract = Contract(meter, number)
        contract.preserve()
        meter.set(contract.activation_time, DateTime().to_data(), Change.SETTINGS)
        days = contract.calendar.read("active").days
        table = next((each.script.table for day in days for each in day.switches), contract.activation_time.obis)
        contract.calendar.program(Calendar.every_day(b"NEXT%d " % number, table, {"00:00": number, "07:45": 3}))
    for step, field in enumerate(fields_of("PCLatent").values(), 1):
        limit = meter.get(field.attribute)
        meter.set(field.attribute, Data(limit.type, 10_000 + 100 * step), Change.SETTINGS)


@then("the S23 has the meter's power limits")
def has_limits(meter_report: MeterReport) -> None:
    differences, values = [], meter_report.values
    for element in ("PCact", "PCLatent"):
        texts = {k: v for each in meter_report.record.all(element) for c in each.children for k, v in c.fields.items()}
        for name, held in values.read(fields_of(element).values()).items():
            field = replace(fields_of(element)[name], name=f"{name} of {element}")
            differences.append(mismatch(field, texts.get(name), [held], values.meter.zone))
    activated = MeterField("ActDate of PCact", place("calendar-activated"), "time")
    dates = [each.fields.get("ActDate") for each in meter_report.record.all("PCact")]
    differences += [mismatch(activated, each, [values.require(activated)], values.meter.zone) for each in dates]
    expect_agreement(differences, "the power limits", meter_report.evidence)


@then("the S23 has the active and the passive calendar of both contracts")
def has_calendars(meter_report: MeterReport, meter: Meter) -> None:
    differences: list[str | None] = []
    for number in CONTRACTS:
        contract = Contract(meter, number)
        for tag in _SIDES:
            elements = [
                c for each in meter_report.record.all(tag) for c in each.children if c.fields["c"] == str(number)
            ]
            element = elements[0] if elements else Record("Contract")
            active = tag == "ActiveCalendars"
            differences += contract.differences(element, "active" if active else "passive", ordered=False)
            if elements and not active:
                field = MeterField(f"ActDate of passive contract {number}", contract.activation_time, "time")
                held = [Held(meter.get(field.attribute))]
                differences.append(mismatch(field, element.fields.get("ActDate"), held, meter.zone))
    expect_agreement(differences, "the calendars", meter_report.evidence)


@then("the meter was given the order's ActDate")
def was_given_date(prepared: PreparedOrder, order: Transaction, meters: list[MeterBelow]) -> None:
    meter, record = meters[0].meter, prepared.first.records[0]
    date = record.fields.get("ActDate") or record.children[0].fields["ActDate"]
    field = MeterField("ActDate", Contract(meter, 1).activation_time, "time")
    written = [each.value for each in tapped(meters[0], order.exchange) if each.kind == "set" and each.value]
    # For a B02 the text names no attribute, so any will do.
    dates = [
        each for each in written if isinstance(each.value, bytes) and len(each.value) == len(DateTime().to_bytes())
    ]
    given_dates = [DateTime.from_data(each) for each in dates]
    held = any(
        not stamp.flaws() and not mismatch(field, date, [Held(stamp.to_data())], meter.zone) for stamp in given_dates
    )
    expect(given_dates, "the dates written to the meter").to_meet(held, date, order.evidence(order.closing))


@then(parsers.parse("the activation time of contract {number:d} begins with {octets}"))
def activation_time_is(meter: Meter, number: int, octets: str) -> None:
    held = meter.get(Contract(meter, number).activation_time).octets.hex().upper()
    expect(held[: len(octets)], "the year, month and day").to_be(octets, meter.last_exchange)


@then(parsers.parse("no season of contract {number:d} starts on day {day:d}"))
def day_not_taken(meter: Meter, number: int, day: int) -> None:
    days = [each.start.day for each in Contract(meter, number).calendar.read("active").seasons]
    expect(days, "the seasons' days").to_meet(bool(days) and day not in days, f"any but {day}", meter.last_exchange)


@then("the order's S04 has the meter's newest billing entry")
def has_billing_entry(concentrator: Concentrator, order: Transaction, meter: Meter) -> None:
    layout, rows = newest_billing_entry(meter)
    if not rows:
        raise Inconclusive("the meter did not end its billing period at the change")
    messages = [each.message for each in order.reports("S04") if each.message]
    ReportedValues(concentrator, meter, layout, messages, order.report_evidence("S04")).expect_values(rows)


@then("the order's S04 came after the read-back")
def billing_came_last(prepared: PreparedOrder, order: Transaction, meters: list[MeterBelow]) -> None:
    reads = [each.entry.sequence for _, each in read_backs(prepared, order, meters[0])]
    files = [each.entry.sequence for each in order.reports("S04")]
    first = "the read-back" if reads and files and min(reads) < min(files) else "the S04"
    expect(first, "what came first").to_be("the read-back", order.report_evidence("S04"))


@given(parsers.parse("a task sends the meter's S04 every {minutes:d} min"), target_fixture="first_run")
def schedule_s04(concentrator: Concentrator, meter: Meter, minutes: int) -> float:
    """Its first run is half a period from now, so that its timeframe has what the next steps do."""
    if concentrator.has_task(_TASK):
        raise Inconclusive(f"the concentrator has a task {_TASK} of its own")
    first_run = int(concentrator.now()) + minutes * 30
    fields = {
        "TpTar": _TASK,
        "TpHi": concentrator.timestamp(first_run),
        "TpPer": str(Period(seconds=minutes * 60)),
        "TpMet": meter.id,
        "TpPrio": "1",
        "TpCompl": "N",
    }
    concentrator.add_task(Record("TP", fields, [Record("TpPro", {"TpReq": "S04", "TpSend": "Y", "TpStore": "Y"})]))
    return first_run


@then("the task's next S04 has the later billing entry, and not that of the order")
def entry_not_repeated(concentrator: Concentrator, order: Transaction, meter: Meter, first_run: float) -> None:
    def entries(records: list[Record]) -> set[str]:
        return {each.fields.get("Fhf", "") for each in records if each.fields.get("Ctr") == "1"}

    def pushed() -> list[Record]:
        messages = [each.message for each in order.since_sent if each.carries("S04") and each.request_id == 0]
        return [record for each in messages if each for record in each.records(meter.id)]

    delivered = entries(order.records("S04", meter.id))
    if not delivered or concentrator.now() > first_run:
        raise Inconclusive("the order brought no S04 before the task's run")
    concentrator.clock.wait_for(pushed, first_run - concentrator.now() + concentrator.patience)
    if not entries(pushed()) - delivered:
        raise Inconclusive("the task did not send the later billing entry")
    expect(sorted(entries(pushed()) & delivered), "entries sent again").to_be([], order.report_evidence("S04"))
