"""Monthly and daily billing of a DTSD545."""

from datetime import datetime, time, timedelta
from typing import NamedTuple

from pytest_bdd import given, parsers, step, then, when

from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.profile_tail import ProfileTail
from meterbench.clock import Clock
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import Data, long_unsigned
from meterbench.protocols.dlms.profile import Row
from meterbench.protocols.dlms.recurrence import DatePattern, Recurrence, TimePattern, execution_times
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.vocabulary import Change
from steps.holley.declared import Holley
from steps.holley.measurements import ENERGY, MAXIMUM

_PAUSE_SECONDS, _STAMP_SLACK = 12, 5


class Order(NamedTuple):
    """The meter billed between these two times."""

    sent: float
    answered: float


def note_billing(meter: Meter) -> None:
    meter.changes.require(Change.DATA, "billing")
    meter.changes.cannot_undo(f"{meter.id or 'the meter'} has new billing entries, and may have lost its oldest")


def _order(holley: Holley, meter: Meter) -> None:
    """Any result will do: the profile shows whether the meter billed."""
    note_billing(meter)
    script = long_unsigned(holley.number("script-codes", "billing"))
    meter.client.invoke(holley.spec("billing-scripts").method("execute"), script)


@step("the head end has ordered a billing", target_fixture="last_order")
def order_billing(holley: Holley, meter: Meter, clock: Clock) -> Order:
    sent = clock.now()
    _order(holley, meter)
    order = Order(sent, clock.now())
    # So that the next entry has another time.
    clock.sleep(2)
    return order


@when(parsers.parse("the head end orders another {seconds:d} s after that billing"))
def order_later(holley: Holley, meter: Meter, clock: Clock, last_order: Order, seconds: int) -> None:
    clock.sleep_until(max(last_order.answered + seconds, clock.now()))
    order_billing(holley, meter, clock)


@when(parsers.parse("less than {seconds:d} s have passed since that billing"))
def was_in_time(clock: Clock, last_order: Order, seconds: int) -> None:
    if (passed := clock.now() - last_order.sent) >= seconds:
        raise Inconclusive(f"the bench was late: {passed:.0f} s have passed since the billing")


@when("a billing is ordered at the optical port")
def order_locally(holley: Holley, meter: Meter, local_meter: Meter) -> None:
    meter.close()
    _order(holley, local_meter)
    local_meter.close()


@when(parsers.parse("the billing button is held for {seconds:d} s"))
def hold_button(meter: Meter, stimuli: Stimuli, clock: Clock, seconds: int) -> None:
    note_billing(meter)
    stimuli.apply("billing-button", "pressed")
    clock.sleep(seconds)
    stimuli.release("billing-button")


@step(parsers.re(r"billing is scheduled for (?P<at>\d\d:\d\d) on day (?P<day>\d+) of each month"))
def schedule_billing(holley: Holley, at: str, day: str) -> None:
    monthly = Recurrence(DatePattern(day=int(day)), TimePattern.at(time.fromisoformat(at)))
    holley.meter.change(holley.spec("billing-scheduler").attribute("execution_time"), execution_times(monthly))


@given("the bench notes the registers that it captures", target_fixture="billed_values")
def note_values(tail: ProfileTail) -> dict[int, Data]:
    attributes = (column.attribute for column in tail.layout.columns)
    registers = {at: each for at, each in enumerate(attributes) if each.obis[3] in (ENERGY, MAXIMUM) and each.obis[0]}
    if not registers:
        raise Inconclusive(f"{tail.spec.name} captures no energy")
    return {position: tail.meter.get(attribute) for position, attribute in registers.items()}


@then("that entry has the values of those registers")
def entry_has_noted_values(tail: ProfileTail, gained: list[Row], billed_values: dict[int, Data]) -> None:
    for position, value in billed_values.items():
        expect(gained[0].values[position].plain(), str(tail.layout.columns[position].attribute)).to_be(
            value.plain(), tail.meter.last_exchange
        )


@when(parsers.parse("the head end orders {count:d} billings"), target_fixture="billing_times")
def order_billings(holley: Holley, meter: Meter, clock: Clock, count: int) -> list[datetime]:
    times = []
    for _ in range(count):
        times.append(meter.time().wall)
        _order(holley, meter)
        clock.sleep(_PAUSE_SECONDS)
    return times


@when(parsers.parse("the clock runs over {count:d} midnights"), target_fixture="billing_times")
def run_over_midnights(meter: Meter, meter_time: MeterTime, count: int) -> list[datetime]:
    note_billing(meter)
    today = datetime.combine(meter_time.now().date(), time())
    midnights = [today + timedelta(days=number + 1) for number in range(count)]
    for midnight in midnights:
        meter_time.run_over(midnight)
    return midnights


@then(parsers.parse("it ends with the entries of the last {count:d} of them, in order"))
def ends_with(tail: ProfileTail, billing_times: list[datetime], count: int) -> None:
    got = [row.time.wall for row in tail.latest(count)]
    expect(len(got), "the number of entries").to_be(count, tail.meter.last_exchange)
    pairs = zip(got, billing_times[-count:], strict=True)
    wrong = [f"{stamp} for {due}" for stamp, due in pairs if not 0 <= (stamp - due).total_seconds() <= _STAMP_SLACK]
    expect(wrong[:3], "the entries of another time").to_be([], tail.meter.last_exchange)
