"""Reading HAN registers, alone and in ranges."""

import re
from decimal import Decimal

from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.han import HanClient, HanReply
from meterbench.clients.han_registers import HanRegisters
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.rtu import ExceptionCode
from meterbench.protocols.modbus.values import flaws_of
from meterbench.results.checks import Inconclusive, NotApplicable, current_log, expect
from meterbench.specs.han import BY_ADDRESS, REGISTERS, HanRegister

ADDRESS = r"0x[0-9A-F]{4}"
ADDRESSES = rf"{ADDRESS}(?:(?:, | to ){ADDRESS})*"
CODES = r"0x[0-9A-F]{2}(?: or 0x[0-9A-F]{2})*"
# A port may give these for a request that is in order.
EXCUSES = (ExceptionCode.ACCESS_DENIED, ExceptionCode.SLAVE_DEVICE_FAILURE)


def addresses_in(text: str) -> list[int]:
    spans = ([int(end, 16) for end in span.split(" to ")] for span in text.split(", "))
    return [address for span in spans for address in range(span[0], span[-1] + 1)]


def codes_in(text: str) -> list[ExceptionCode]:
    return [ExceptionCode(int(code, 16)) for code in re.findall("0x..", text)]


def registers_of(table: str, registers: HanRegisters) -> list[HanRegister]:
    """Those that the meter has, or may have."""
    kind = registers.kind
    found = [each for each in BY_ADDRESS.values() if each.table == table and kind.has(each) is not False]
    if not found:
        raise NotApplicable(f"this kind of meter has no {table} registers")
    return found


def is_judged(register: HanRegister, reply: HanReply, registers: HanRegisters, unread: list[str]) -> bool:
    """Whether there is a value to judge. It fails a refusal that has no ground, and notes in `unread` one that has."""
    content = reply.content
    if isinstance(content, bytes):
        return True
    if registers.kind.has(register) is None and content in registers.refusals_of_undefined(register.address):
        return False
    if content is ExceptionCode.ACCESS_DENIED and registers.enabled(register.address):
        expected = "a value, since the access profile enables it"
        expect(content, str(register), rule="HAN-5.2-b").to_meet(False, expected, reply.exchange)
    # The edition of 2017 does not say which of the two exceptions a disabled register gets.
    vague = registers.kind.edition.year == 2017 and not registers.enabled(register.address)
    if content not in EXCUSES and not (vague and content is ExceptionCode.ILLEGAL_DATA_ADDRESS):
        expect(content, str(register)).to_meet(False, "a value", reply.exchange)
    unread.append(f"0x{register.address:04X}: {content}")
    return False


def require_all_read(unread: list[str]) -> None:
    if unread:
        more = f", and {len(unread) - 3} more" if len(unread) > 3 else ""
        raise Inconclusive(f"the port gave no value for {'; '.join(unread[:3])}{more}")
    if not current_log().checks:
        raise NotApplicable("the meter shows none of these registers, and need not have them")


@given("the HAN port has the edition of 2020 or a later one")
def edition_since_2020(han_registers: HanRegisters) -> None:
    if han_registers.kind.edition.year < 2020:
        raise NotApplicable("the port shows the edition of 2017")


@given(parsers.re(rf"the HAN client can read (?P<address>{ADDRESS})"))
def can_read(han_registers: HanRegisters, address: str) -> None:
    han_registers.content(BY_ADDRESS[int(address, 16)])


@when(parsers.parse("the HAN client reads the {name} register"), target_fixture="reply")
def read_register(han: HanClient, name: str) -> HanReply:
    reply = han.read(REGISTERS[name].address)
    if reply.content is ExceptionCode.ACCESS_DENIED:
        raise Refused(f"the access profile does not enable the {name} register", reply.exchange)
    return reply


@when(
    parsers.re(rf"the HAN client reads (?P<quantity>\d+) registers? from (?P<start>{ADDRESS})"), target_fixture="reply"
)
def read_range(han: HanClient, quantity: str, start: str) -> HanReply:
    return han.read(int(start, 16), int(quantity))


@when(parsers.re(rf"the HAN client reads each of (?P<addresses>{ADDRESSES})"), target_fixture="han_replies")
def read_each(han: HanClient, addresses: str) -> dict[int, HanReply]:
    return {address: han.read(address) for address in addresses_in(addresses)}


@when(
    parsers.parse('the HAN client reads each register of the table "{table}" that this kind of meter has'),
    target_fixture="han_replies",
)
def read_table(han_registers: HanRegisters, table: str) -> dict[int, HanReply]:
    return {each.address: han_registers.han.read(each.address) for each in registers_of(table, han_registers)}


@then("each holds a value of its type and size, with a zero as padding if the size is odd")
def each_has_its_form(han_registers: HanRegisters, han_replies: dict[int, HanReply]) -> None:
    unread: list[str] = []
    for address, reply in han_replies.items():
        register, content = BY_ADDRESS[address], reply.content
        if is_judged(register, reply, han_registers, unread) and isinstance(content, bytes):
            size = han_registers.size(register, content)
            sized = len(content) >= size and content == rtu.padded(content[:size])
            expect(content, str(register)).to_meet(sized, f"{size} bytes{' and a zero' * (size % 2)}", reply.exchange)
            flaws = flaws_of(content[:size], register.type)
            if flaws:
                expect("; ".join(flaws), str(register)).to_meet(False, f"a {register.type.name}", reply.exchange)
    require_all_read(unread)


@then("each gets exception 0x02, or 0x81 where the access profile disables it")
def each_is_undefined(han_registers: HanRegisters, han_replies: dict[int, HanReply]) -> None:
    for address, reply in han_replies.items():
        allowed = han_registers.refusals_of_undefined(address)
        expect(reply.content, f"address 0x{address:04X}").to_be_one_of(allowed, reply.exchange)


def _content(reply: HanReply, expected: list[ExceptionCode]) -> bytes | ExceptionCode:
    if reply.content in EXCUSES and reply.content not in expected:
        raise Refused(f"the port answered {reply.content}", reply.exchange)
    return reply.content


@then(parsers.re(rf"the HAN port refuses with exception (?P<codes>{CODES})"))
def refuses_with(reply: HanReply, codes: str) -> None:
    allowed = codes_in(codes)
    expect(_content(reply, allowed), "the answer").to_be_one_of(allowed, reply.exchange)


@then(parsers.re(rf"the HAN port refuses with an exception, by our reading (?P<codes>{CODES})"))
def refuses(reply: HanReply, codes: str) -> None:
    likely = codes_in(codes)
    content = _content(reply, [*likely, ExceptionCode.SLAVE_DEVICE_FAILURE])
    expect(content, "the answer").to_meet(isinstance(content, ExceptionCode), "an exception", reply.exchange)
    expect(content, "the exception", inferred=True).to_be_one_of(likely, reply.exchange)


@then(parsers.parse("the HAN port gives {count:d} bytes"))
def gives_bytes(reply: HanReply, count: int) -> None:
    content = _content(reply, [])
    got = f"{len(content)} bytes" if isinstance(content, bytes) else content
    expect(got, "the answer").to_be(f"{count} bytes", reply.exchange)


@then("they are what each register gives alone, with padding only at the end")
def range_is_its_registers(han_registers: HanRegisters, reply: HanReply) -> None:
    assert reply.exchange.sent is not None
    request = reply.exchange.sent.content
    start, quantity = int.from_bytes(request[2:4]), int.from_bytes(request[4:6])
    alone = b"".join(han_registers.content(BY_ADDRESS[address]) for address in range(start, start + quantity))
    expect(reply.content, "the range").to_be(rtu.padded(alone), reply.exchange)


@then(parsers.parse("with the scaler {scaler:d}, the {name} register is between {lowest:d} and {highest:d}"))
def is_between(han_registers: HanRegisters, scaler: int, name: str, lowest: int, highest: int) -> None:
    value = Decimal(han_registers.number(name)).scaleb(scaler)
    expect(float(value), f"the {name}").to_lie_between(lowest, highest, "", han_registers.last_exchange)


@then(parsers.parse("the answer is a real date and time between the years {first:d} and {last:d}"))
def answer_is_date_time(reply: HanReply, first: int, last: int) -> None:
    content, size = reply.content, REGISTERS["clock"].size
    expect(content, "the answer").to_meet(
        isinstance(content, bytes) and len(content) == size, f"{size} bytes", reply.exchange
    )
    assert isinstance(content, bytes)
    time = DateTime.from_bytes(content)
    if time.year == DateTime().year and not flaws_of(content, REGISTERS["clock"].type):
        raise Inconclusive("the clock's year is not specified, as the text allows; set the meter's clock")
    sound = not time.flaws() and first <= time.year <= last
    expected = f"a real date and time from {first} to {last}"
    expect("; ".join([str(time), *time.flaws()]), "the clock", rule="HAN-5.1.3.1").to_meet(
        sound, expected, reply.exchange
    )


@then("the answer is the port's own address, and then a zero byte")
def answer_is_padded_address(reply: HanReply) -> None:
    assert reply.exchange.sent is not None
    expect(reply.content, "the answer").to_be(reply.exchange.sent.content[:1] + b"\x00", reply.exchange)
