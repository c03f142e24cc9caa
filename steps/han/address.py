"""The slave address of the HAN port."""

from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.han import HanClient, Outcome
from meterbench.clients.meter import Meter
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.rtu import ExceptionCode, Frame, Function
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.han import REGISTERS
from steps.han.frames import shown
from steps.han.registers import ADDRESS


@given(parsers.parse("the HAN port is not slave {address:d}"))
def is_not_slave(han: HanClient, address: int) -> None:
    if han.address == address:
        raise Inconclusive(f"the port is slave {address} already")


@when(
    parsers.re(rf"the HAN client writes (?:(?P<value>\d+)|the port's own address) to (?P<register>{ADDRESS})"),
    target_fixture="han_outcome",
)
def write(han: HanClient, value: str | None, register: str) -> Outcome:
    return han.write(han.address, int(register, 16), int(value or han.address))


@when(parsers.parse("the HAN client broadcasts a write of {value:d} to 0x{register:x}"), target_fixture="han_outcome")
def broadcast(han: HanClient, value: int, register: int) -> Outcome:
    return han.write(rtu.BROADCAST, register, value)


@then("the reply repeats the register and the value, from the old or the new address")
def repeats_write(han_outcome: Outcome) -> None:
    request, got = Frame.decode(han_outcome.request), shown(han_outcome.reply)
    if got is ExceptionCode.ACCESS_DENIED:
        raise Refused("the access profile does not enable register 0x0007", han_outcome.exchange)
    echoes = [Frame(slave, Function.WRITE_SINGLE_REGISTER, request.data) for slave in (request.slave, request.data[-1])]
    expect(got, "the reply").to_be_one_of([each.encode() for each in echoes], han_outcome.exchange)


@then(parsers.parse("the HAN port answers as slave {address:d}, and no longer at its old address"))
def has_moved(han_outcome: Outcome, address: int) -> None:
    expect(han_outcome.found_at, "the first address that answers").to_be(address, han_outcome.exchange)


@then("the HAN port still answers at its old address")
def has_not_moved(han_outcome: Outcome) -> None:
    expect(han_outcome.found_at, "the address that answers").to_be(han_outcome.request[0], han_outcome.exchange)


@then(parsers.parse("over DLMS the address of the HAN port is {address:d}"))
def address_over_dlms(meter: Meter, address: int) -> None:
    reading = meter.read(REGISTERS["modbus-address"].attribute)
    expect(reading.value.integer, "the HAN address").to_be(address, reading.exchange)
