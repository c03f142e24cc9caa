"""B38 for a meter on the concentrator's own RS-485 port (9.14)."""

from pytest_bdd import then, when

from meterbench.clients.attachment import send_insertion, will_attach
from meterbench.clients.concentrator import Concentrator
from meterbench.clients.transaction import Transaction
from meterbench.lab.meter_below import PlcLine
from meterbench.results.checks import expect
from steps.dtc_flow.requests import ask_for_last_day, expect_data
from steps.flow import expect_status, taken


@when("a B38 inserts that meter by its HDLC address", target_fixture="order")
def insert_serial_meter(bare_concentrator: Concentrator, meter_links: dict[str, str]) -> Transaction:
    will_attach(bare_concentrator, meter_links)
    return taken(send_insertion(bare_concentrator, list(meter_links)))


@then("it succeeds, and the concentrator reads the meter on that line")
def serial_meter_is_read(bare_concentrator: Concentrator, order: Transaction, plc_lines: list[PlcLine]) -> None:
    expect_status(order, 0)
    line = plc_lines[0]
    request = ask_for_last_day(bare_concentrator, [line.meter_id])
    expect_data(request, [line.meter_id])
    assert line.tap is not None and request.exchange.sent is not None
    reads = [each for each in line.tap.requests if each.entry.sequence > request.exchange.sent.sequence]
    expect(len(reads), "requests on the line").to_meet(bool(reads), "some", request.evidence(request.closing))
