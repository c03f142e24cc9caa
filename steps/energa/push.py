"""The push to the home gateway, and its scheduler of type 6."""

from dataclasses import replace
from datetime import datetime, time, timedelta

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.energa.gateway import Gateway, Poll, stays_silent
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.safety.remedies import OnTheBench
from meterbench.clock import Clock
from meterbench.protocols.dlms import hdlc
from meterbench.protocols.dlms.data import array
from meterbench.protocols.dlms.date_time import UNSPECIFIED
from meterbench.protocols.dlms.profile import Column, read_columns
from meterbench.protocols.dlms.recurrence import DatePattern, Recurrence, TimePattern, execution_times
from meterbench.results.checks import expect
from steps.energa.ports import Ports, put_han_on_usb
from steps.energa.values import Table, attribute_of, expect_taken, names_in

_PUSH_LIST, _TIMES = attribute_of("han-push.push_object_list"), attribute_of("han-push-scheduler.execution_time")
_POLLS = {"an empty UI frame": "ui", "RR": "rr"}
_AROUND_SECONDS = 3


def _period(count: int, unit: str) -> TimePattern:
    """Appendix 5: the fields above that of the period are FF, and those below it 0."""
    fields = [UNSPECIFIED] * ("h", "min", "s").index(unit) + [count]
    return TimePattern(*fields)


@given(parsers.re(r"the HAN push is due every (?P<count>\d+) (?P<unit>h|min|s)(?P<weekday> on Mondays)?"))
def schedule(meter: Meter, count: str, unit: str, weekday: str | None) -> None:
    days = DatePattern(weekday=1) if weekday else DatePattern()
    meter.change(_TIMES, execution_times(Recurrence(days, _period(int(count), unit))))


@then(parsers.parse("the HAN push takes the objects {names}"))
def carry(meter: Meter, names: str) -> None:
    expect_taken(meter, _PUSH_LIST, array(Column(attribute_of(each)).to_data() for each in names_in(names)))


@pytest.fixture
def _gateway_meter(meter: Meter, ports: Ports, clock: Clock) -> Meter:
    """The HAN client on a link of its own, so that the management client can work beside it."""
    put_han_on_usb(meter, ports, clock)
    meter.close()
    beside = meter.beside()
    beside.routes = dict(meter.routes)
    meter.changes.on_undo("the home gateway's link", beside.close, OnTheBench())
    return beside


@given(
    parsers.re(r"the home gateway has read the push object list(?P<left>, and disconnected)?"), target_fixture="gateway"
)
@when(parsers.re(r"the home gateway reads the push object list(?P<left>, and disconnects)?"), target_fixture="gateway")
def start_gateway(_gateway_meter: Meter, left: str | None) -> Gateway:
    gateway = Gateway(_gateway_meter, _PUSH_LIST)
    if left:
        gateway.disconnect()
    return gateway


@then(
    parsers.re(r"after (?P<seconds>\d+) s (?P<poll>an empty UI frame|RR) with the poll bit brings a push"),
    target_fixture="last_poll",
)
def poll_brings_push(gateway: Gateway, clock: Clock, seconds: str, poll: str) -> Poll:
    clock.sleep(int(seconds))
    answer = gateway.poll(_POLLS[poll])
    expect(len(answer.pushes), "the data notifications").to_lie_between(1, None, "pushes", answer.exchange)
    return answer


@then(parsers.parse("after {seconds:d} s the meter has sent nothing, not even to a UI frame without the poll bit"))
def nothing_unpolled(gateway: Gateway, clock: Clock, seconds: int) -> None:
    clock.sleep(seconds)
    frame = replace(gateway.link.command("ui"), control=hdlc.control("ui", last=False))
    silent, exchange = stays_silent(gateway.link, frame, _AROUND_SECONDS)
    expect("none" if silent else "a frame", "what the meter sent unpolled").to_be("none", exchange)


@then("that push has the value of each of those objects, in their order")
def push_has_values(meter: Meter, gateway: Gateway, last_poll: Poll) -> None:
    """A measured value may have moved since, so its type is compared, and the value of an energy within 100 units."""
    columns = read_columns(gateway.objects)
    for column, value in zip(columns, last_poll.pushes[-1].value.members(len(columns)), strict=True):
        read, obis = meter.get(column.attribute), column.attribute.obis
        expect(value.shape, f"the type of {obis}").to_be(read.shape, last_poll.exchange)
        if obis[0] == 1 and obis[3] == 8:
            expect(value.integer, str(obis)).to_lie_between(
                read.integer - 100, read.integer, "units", last_poll.exchange
            )


@then("as the clock passes these times of the next week, the gateway's polls bring a push or none")
def pushes_at_times(gateway: Gateway, meter_time: MeterTime, clock: Clock, datatable: Table) -> None:
    today = meter_time.now().date()
    monday = today + timedelta(days=7 - today.weekday())
    for day, moment, due in datatable[1:]:
        wall = datetime.combine(monday + timedelta(days=("Monday", "Tuesday").index(day)), time.fromisoformat(moment))
        meter_time.set(wall - timedelta(seconds=_AROUND_SECONDS))
        # This takes what was waiting, or what setting the clock has set off.
        gateway.poll("rr")
        clock.sleep(2 * _AROUND_SECONDS)
        answer = gateway.poll("rr")
        expect(len(answer.pushes), f"the pushes at {moment} on {day}").to_be(int(due == "yes"), answer.exchange)


@then(parsers.parse("the HAN push goes by transport {transport:d} as message type {message:d}, with no window"))
def push_route_is(meter: Meter, transport: int, message: int) -> None:
    service, _, kind = meter.get(attribute_of("han-push.send_destination_and_method")).members(3)
    expect([service.integer, kind.integer], "the transport and the message type").to_be(
        [transport, message], meter.last_exchange
    )
    expect(len(meter.get(attribute_of("han-push.communication_window")).items), "the windows").to_be(
        0, meter.last_exchange
    )
