"""S27 and the meter's billing periods."""

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Answer, Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.data import long_unsigned
from meterbench.protocols.dlms.profile import Layout, Row, expanded
from meterbench.protocols.findings import errors
from meterbench.protocols.stg.messages import Message
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS, RESET_ALL_CONTRACTS
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.concentrator import tapped
from steps.report_values import ReportedValues

MONTHLY_BILLING = METER_OBJECTS["monthly-billing-1"]
_EXECUTE = METER_OBJECTS["billing-scripts"].method("execute")
_HOUR = 3600


@pytest.fixture
def s27(order: Transaction) -> Answer:
    """The S27 of an order. A synchronous request puts its own in this place."""
    arrival = next(iter(order.reports("S27")), None)
    empty = Message("S27", order.request_id, "", [])
    return Answer((arrival and arrival.message) or empty, order.evidence(arrival or order.closing))


def newest_billing_entry(meter: Meter) -> tuple[Layout, list[Row]]:
    """The newest entry of the last hour, or none."""
    layout, now = meter.layout(MONTHLY_BILLING), meter.time().instant(meter.zone)
    return layout, expanded(meter.rows(MONTHLY_BILLING, layout, now - _HOUR, now + 1))[-1:]


@given("the meter's billing period is ended")
def end_billing_period(meter: Meter) -> None:
    meter.invoke(_EXECUTE, long_unsigned(RESET_ALL_CONTRACTS), Change.DATA)
    meter.changes.cannot_undo(f"the billing period of {meter.id} was ended")


@given(parsers.parse("the meter's billing period was ended {seconds:d} s ago"))
def billing_period_ended_earlier(meter: Meter, clock: Clock, seconds: int) -> None:
    end_billing_period(meter)
    clock.sleep(seconds)


@given("the concentrator has made an S27 for the meter")
def earlier_s27(concentrator: Concentrator, meters: list[MeterBelow], clock: Clock) -> None:
    if not ask_for_s27(concentrator, meters).report.records(meters[0].meter.id):
        raise Inconclusive("the first S27 has no values for the meter")
    # Two entries in one second could not be told apart.
    clock.sleep(2)


@when("the head end asks for S27", target_fixture="s27")
def ask_for_s27(concentrator: Concentrator, meters: list[MeterBelow]) -> Answer:
    return concentrator.ask_billing_now([each.meter.id for each in meters])


@then(parsers.re(r"the meter saw billing script (?P<scripts>\d(?: or \d)*) and then a read of the billing buffer"))
def reset_then_read(s27: Answer, meters: list[MeterBelow], scripts: str) -> None:
    requests = [each for each in tapped(meters[0], s27.exchange) if each.target in (_EXECUTE, MONTHLY_BILLING.value)]
    seen = [
        f"script {each.value and each.value.plain()}" if each.kind == "action" else "buffer read" for each in requests
    ]
    allowed = [f"script {number}" for number in scripts.split(" or ")]
    held = any(name in allowed and "buffer read" in seen[position:] for position, name in enumerate(seen))
    evidence = Exchange(s27.exchange.sent, requests[0].entry if requests else s27.exchange.received)
    expect(seen, "what the meter saw").to_meet(held, f"{' or '.join(allowed)}, buffer read", evidence)


@then("that S27 has the values of the meter's newest billing entry")
def s27_has_meter_values(concentrator: Concentrator, s27: Answer, meter: Meter) -> None:
    layout, rows = newest_billing_entry(meter)
    reported = ReportedValues(concentrator, meter, layout, [s27.report], s27.exchange)
    expect(len(rows), "billing entries of the last hour in the meter").to_meet(bool(rows), "at least 1", s27.exchange)
    reported.expect_times(rows, "the S27's time")
    reported.expect_values(rows)


@then("each record of the S27 is for contract 1")
def only_contract_1(s27: Answer, meter: Meter) -> None:
    contracts = sorted({record.fields.get("Ctr", "none") for record in s27.report.records(meter.id)})
    if not contracts:
        raise Inconclusive("the S27 has no values for the meter")
    expect(contracts, "the contracts").to_be(["1"], s27.exchange)


@then("the S27 is valid")
def s27_is_valid(s27: Answer, meter: Meter) -> None:
    assert s27.exchange.received is not None
    flaws = errors(s27.exchange.received.findings)
    if not flaws and not s27.report.records(meter.id):
        raise Inconclusive("the S27 has no values for the meter")
    got = [f"line {flaw.place}: {flaw.text}" for flaw in flaws[:3]]
    expect(got, "flaws in the S27", rule=flaws[0].rule if flaws else None).to_be([], s27.exchange)


@then(parsers.re(r"the billing profile's configuration was (?P<treatment>not read|read first)"))
def configuration_was(s27: Answer, meters: list[MeterBelow], treatment: str) -> None:
    names = {MONTHLY_BILLING.attribute("capture_objects"): "capture objects", MONTHLY_BILLING.value: "buffer"}
    requests = [each for each in tapped(meters[0], s27.exchange) if each.kind == "get"]
    seen = [name for each in requests for attribute, name in names.items() if each.target == attribute]
    expected = ["buffer"] if treatment == "not read" else ["capture objects", "buffer"]
    expect(list(dict.fromkeys(seen)), "what the concentrator read").to_be(expected, s27.exchange)


@then(parsers.parse("meter {number:d} was not tried again after {seconds:d} s"))
def meter_not_retried(s27: Answer, meters: list[MeterBelow], number: int, seconds: int) -> None:
    attempts = [each.entry for each in tapped(meters[number - 1], s27.exchange)]
    span = attempts[-1].time - attempts[0].time if attempts else 0
    evidence = Exchange(s27.exchange.sent, attempts[-1] if attempts else None)
    from_first_to_last = expect(f"{span:.0f} s", "the time from the first attempt to the last")
    from_first_to_last.to_meet(span < seconds - 1, f"less than {seconds} s", evidence)


@then(parsers.parse("the S27 has an error and no values for meter {number:d}"))
def s27_has_error(s27: Answer, meters: list[MeterBelow], number: int) -> None:
    parts = s27.report.parts(meters[number - 1].meter.id)
    got = [
        " ".join([*sorted(part.fields.keys() & {"ErrCat", "ErrCode"}), *["values"] * bool(part.children)])
        for part in parts
    ]
    expect(got, f"what the S27 has for meter {number}", rule="DTC-6.5").to_be(["ErrCat ErrCode"], s27.exchange)


@when(parsers.parse("the meter's billing period is ended {seconds:d} s later"))
def end_billing_period_later(meter: Meter, clock: Clock, seconds: int) -> None:
    clock.sleep(seconds)
    end_billing_period(meter)
