"""Modbus frames on the HAN port: which get a reply, and its form."""

from pytest_bdd import parsers, then, when

from meterbench.clients.han import HanClient, Outcome
from meterbench.protocols.crc import modbus_check
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.rtu import ExceptionCode, Frame
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.han import REGISTERS
from meterbench.transports.trace import Exchange
from steps.han.registers import ADDRESS, CODES, codes_in

_SERIAL_NUMBER = REGISTERS["serial-number"].address
# The byte of a read request in which a bit is turned. That in the data leads to another harmless register.
_DAMAGED_BYTES = {"a wrong low CRC byte": -2, "a wrong high CRC byte": -1, "a wrong bit in its data": 3}


def shown(reply: Frame | None) -> object:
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
    expect(shown(han_outcome.reply), "the answer").to_be(shown(None), han_outcome.exchange)


@then(
    parsers.re(
        rf"the HAN port replies with exception (?P<codes>{CODES})"
        r"(?P<unless>, unless its access profile denies the register)?"
    )
)
def replies_with(han_outcome: Outcome, codes: str, unless: str | None) -> None:
    allowed = [*codes_in(codes), *[ExceptionCode.ACCESS_DENIED] * bool(unless)]
    expect(shown(han_outcome.reply), "the answer").to_be_one_of(allowed, han_outcome.exchange)
    assert han_outcome.reply is not None
    flagged = han_outcome.request[1] | rtu.EXCEPTION_FLAG
    function = expect(bytes([han_outcome.reply.function]), "the exception's function", rule="HAN-4.2")
    function.to_be(bytes([flagged]), han_outcome.exchange)


@then(parsers.re(rf"the HAN port replies with an exception, by our reading (?P<codes>{CODES})"))
def replies_with_any(han_outcome: Outcome, codes: str) -> None:
    got = shown(han_outcome.reply)
    expect(got, "the answer").to_meet(isinstance(got, ExceptionCode), "an exception", han_outcome.exchange)
    expect(got, "the exception", inferred=True).to_be_one_of(codes_in(codes), han_outcome.exchange)
