"""Modbus frames, slave addresses and the serial line of the HAN port."""

from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.han import HanClient, Outcome
from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.crc import modbus_check
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.rtu import ExceptionCode, Frame, Function
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.han import REGISTERS
from meterbench.specs.object_model import object_model
from meterbench.transports.trace import Exchange
from steps.han.registers import ADDRESS, CODES, codes_in

_SPEED = object_model("eredes")["han-speed"].value
_SERIAL_NUMBER = REGISTERS["serial-number"].address
# The byte of a read request in which a bit is turned. That in the data leads to another harmless register.
_DAMAGED_BYTES = {"a wrong low CRC byte": -2, "a wrong high CRC byte": -1, "a wrong bit in its data": 3}
_SETTLING_SECONDS = 2
Heard = tuple[bool, Exchange]


def _shown(reply: Frame | None) -> object:
    if reply is None:
        return "no reply"
    return reply.encode() if reply.exception is None else reply.exception


@when(
    parsers.re(rf"the HAN client reads (?P<address>{ADDRESS}), up to (?P<tries>\d+) times if the reply is damaged"),
    target_fixture="han_frames",
)
def read_unchecked(han: HanClient, address: str, tries: str) -> Exchange:
    request = rtu.read_registers(han.address, int(address, 16))
    for _ in range(int(tries)):
        reply, exchange = han.ask_unchecked(request, f"read {address}")
        if request.encode().startswith(reply):
            raise Inconclusive("the line echoes what the bench sends")
        if modbus_check(reply[:-2]) == reply[-2:]:
            return exchange
    if reply[0] != request.slave or reply[1] & ~rtu.EXCEPTION_FLAG != request.function:
        raise Inconclusive("what came back is noise, as at a wrong speed")
    return exchange


@then("the reply starts with the port's own address and the request's function")
def reply_header(han_frames: Exchange) -> None:
    assert han_frames.sent and han_frames.received
    slave, function = han_frames.sent.content[:2]
    allowed = [bytes([slave, function]), bytes([slave, function | rtu.EXCEPTION_FLAG])]
    expect(han_frames.received.content[:2], "the reply's start", rule="HAN-4.2").to_be_one_of(allowed, han_frames)


@then("the reply ends with its CRC, low byte first")
def reply_crc(han_frames: Exchange) -> None:
    assert han_frames.received
    reply = han_frames.received.content
    expect(reply[-2:], "the CRC", rule="HAN-4.4-a").to_be(modbus_check(reply[:-2]), han_frames)


@when(parsers.parse("the HAN client sends a request with function 0x{function:x}"), target_fixture="han_outcome")
def send_function(han: HanClient, function: int) -> Outcome:
    request = Frame(han.address, function, rtu.read_registers(han.address, _SERIAL_NUMBER).data)
    return han.attempt(request.encode(), f"function 0x{function:02X}")


@when(
    parsers.re(r"the HAN client asks (?:the next slave|slave (?P<number>\d+)) for its serial number"),
    target_fixture="han_outcome",
)
def ask_other_slave(han: HanClient, number: str | None) -> Outcome:
    slave = int(number) if number else han.address % rtu.SLAVE_ADDRESSES[-1] + 1
    outcome = han.attempt(rtu.read_registers(slave, _SERIAL_NUMBER).encode(), f"read 0x0002 of slave {slave}")
    reply = outcome.reply
    if reply and reply.slave == slave and slave in rtu.SLAVE_ADDRESSES:
        own = han.read(_SERIAL_NUMBER).content
        if reply.data[1:] != own:
            raise Inconclusive(f"slave {slave} answers, and may be another meter on the same bus")
    return outcome


@when(
    parsers.re(rf"the HAN client sends a read with (?P<damage>{'|'.join(_DAMAGED_BYTES)})"),
    target_fixture="han_outcome",
)
def send_damaged(han: HanClient, damage: str) -> Outcome:
    frame = bytearray(rtu.read_registers(han.address, _SERIAL_NUMBER).encode())
    frame[_DAMAGED_BYTES[damage]] ^= 1
    return han.attempt(bytes(frame), f"a read with {damage}")


@then("the HAN port stays silent")
def stays_silent(han_outcome: Outcome) -> None:
    expect(_shown(han_outcome.reply), "the answer").to_be(_shown(None), han_outcome.exchange)


@then(
    parsers.re(
        rf"the HAN port replies with exception (?P<codes>{CODES})"
        r"(?P<unless>, unless its access profile denies the register)?"
    )
)
def replies_with(han_outcome: Outcome, codes: str, unless: str | None) -> None:
    allowed = [*codes_in(codes), *[ExceptionCode.ACCESS_DENIED] * bool(unless)]
    expect(_shown(han_outcome.reply), "the answer").to_be_one_of(allowed, han_outcome.exchange)
    assert han_outcome.reply is not None
    flagged = han_outcome.request[1] | rtu.EXCEPTION_FLAG
    function = expect(bytes([han_outcome.reply.function]), "the exception's function", rule="HAN-4.2")
    function.to_be(bytes([flagged]), han_outcome.exchange)


@then(parsers.re(rf"the HAN port replies with an exception, by our reading (?P<codes>{CODES})"))
def replies_with_any(han_outcome: Outcome, codes: str) -> None:
    got = _shown(han_outcome.reply)
    expect(got, "the answer").to_meet(isinstance(got, ExceptionCode), "an exception", han_outcome.exchange)
    expect(got, "the exception", inferred=True).to_be_one_of(codes_in(codes), han_outcome.exchange)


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
    request, got = Frame.decode(han_outcome.request), _shown(han_outcome.reply)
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


@given("the HAN port answers with the lab's line settings")
def answers_as_set(han: HanClient) -> None:
    han.read(_SERIAL_NUMBER)
    if not han.sets_its_line:
        raise Inconclusive("the bench cannot change the line settings of this link")


def _heard(han: HanClient, timeouts: Timeouts, **line: int) -> Heard:
    with han.line(**line):
        return han.answers(max(timeouts.quiet, _SETTLING_SECONDS))


@when(parsers.parse("the HAN client sends a read with {count:d} stop bit"), target_fixture="han_heard")
def read_with_stop_bits(han: HanClient, timeouts: Timeouts, count: int) -> Heard:
    return _heard(han, timeouts, stopbits=count)


@when(parsers.parse("the HAN client sends a read at {baud:d} bit/s"), target_fixture="han_heard")
def read_at_speed(han: HanClient, timeouts: Timeouts, baud: int) -> Heard:
    return _heard(han, timeouts, baud=baud)


@when(parsers.parse("the speed of the HAN port is set to {baud:d} bit/s over DLMS"))
def set_speed(meter: Meter, declaration: Declaration, clock: Clock, baud: int) -> None:
    codes = declaration.options["han-speeds"]
    assert isinstance(codes, dict)
    meter.change(_SPEED, Data(meter.get(_SPEED).type, codes[str(baud)]))
    clock.sleep(_SETTLING_SECONDS)


@then("the HAN port answers it")
def answered(han_heard: Heard) -> None:
    heard, exchange = han_heard
    expect("a reply" if heard else "no reply", "the answer").to_be("a reply", exchange)
