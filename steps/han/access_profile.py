"""The access profile of the HAN port, set over DLMS."""

import contextlib
from collections.abc import Callable

from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.han import HanReply
from meterbench.clients.han_registers import HanRegisters
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.modbus.rtu import ExceptionCode
from meterbench.protocols.modbus.values import ACCESS_BITS, mirrored
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.han import BY_ADDRESS, REARM, REGISTERS
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.han.registers import ADDRESSES, addresses_in

_PROFILE = REGISTERS["access-profile"].attribute
_PATTERN = "only the (?P<which>prime|not prime) indexes"


def _bits(meter: Meter) -> str:
    bits: str = meter.get(_PROFILE).of(DataType.BIT_STRING).value
    if len(bits) != ACCESS_BITS:
        raise Inconclusive(f"the access profile has {len(bits)} bits, not {ACCESS_BITS}")
    return bits


def _change(meter: Meter, wanted: dict[int, bool]) -> str:
    bits = "".join(str(int(wanted[place])) if place in wanted else bit for place, bit in enumerate(_bits(meter)))
    meter.change(_PROFILE, Data(DataType.BIT_STRING, bits))
    return _bits(meter)


def _set_in_both_orders(meter: Meter, addresses: list[int], enabled: bool) -> list[int]:
    """The order of the bits within a byte is our reading. It returns the addresses whose bit was not kept."""
    stored = _change(meter, dict.fromkeys([*addresses, *map(mirrored, addresses)], enabled))
    return [each for each in addresses if str(int(enabled)) not in (stored[each], stored[mirrored(each)])]


def _skip_padding(registers: HanRegisters, lost: list[int]) -> None:
    if lost and min(lost) > registers.kind.last_address:
        raise NotApplicable(f"the meter keeps the bit of 0x{lost[0]:04X} at zero, as padding")


@given(parsers.re(r"the access profile (?P<verb>enables|disables) the rearm register"))
def set_rearm_access(meter: Meter, han_registers: HanRegisters, verb: str) -> None:
    """On a meter that has the register, a bit that was lost shows in the answer."""
    _skip_padding(han_registers, _set_in_both_orders(meter, [REARM.address], verb == "enables"))


@given(parsers.re(rf"the access profile (?P<verb>enables|disables) (?P<addresses>{ADDRESSES})"))
def set_access(meter: Meter, han_registers: HanRegisters, verb: str, addresses: str) -> None:
    if lost := _set_in_both_orders(meter, addresses_in(addresses), verb == "enables"):
        _skip_padding(han_registers, lost)
        raise Inconclusive(f"the meter took the access profile, and did not keep the bit of 0x{lost[0]:04X}")


def _is_prime(number: int) -> bool:
    return number > 1 and all(number % divisor for divisor in range(2, number))


@given(parsers.re(f"the access profile enables {_PATTERN}"), target_fixture="access_bits")
@then(parsers.re(f"over DLMS the access profile can be made to enable {_PATTERN}"), target_fixture="access_bits")
def set_pattern(meter: Meter, han_registers: HanRegisters, which: str) -> str:
    """A meter may clear the bits of registers that it does not have, in either order of the bits."""
    kind = han_registers.kind
    last = min(kind.last_address, REARM.address - 1)
    wanted = {index: _is_prime(index) == (which == "prime") for index in range(1, last + 1)}
    stored, present = _change(meter, wanted), {at for at in wanted if kind.has(BY_ADDRESS[at])}
    lost = [at for at in sorted(present) if mirrored(at) in present and stored[at] != str(int(wanted[at]))]
    expect(lost[:8], "the first bits that are not as written", rule="HAN-5.2-a").to_be([], meter.last_exchange)
    return stored


@when(parsers.parse("the HAN client reads each register up to 0x{last:x}"), target_fixture="han_replies")
def read_all(han_registers: HanRegisters, last: int) -> dict[int, HanReply]:
    """Since 2020 the bit also decides the exception for a register that the meter does not have."""
    kind = han_registers.kind
    judged = [each for each in BY_ADDRESS.values() if kind.edition.year >= 2020 or kind.has(each)]
    return {each.address: han_registers.han.read(each.address) for each in judged if each.address <= last}


def _denials(registers: HanRegisters) -> list[ExceptionCode]:
    """The edition of 2020 was the first to choose between the two."""
    return [ExceptionCode.ACCESS_DENIED, *[ExceptionCode.ILLEGAL_DATA_ADDRESS] * (registers.kind.edition.year < 2020)]


@then("the answer is exception 0x81, or before 2020 also 0x02")
def is_denied(han_registers: HanRegisters, reply: HanReply) -> None:
    expect(reply.content, "the answer").to_be_one_of(_denials(han_registers), reply.exchange)


@then("each disabled register gets exception 0x81, and no enabled one does")
def each_follows_its_bit(han_registers: HanRegisters, han_replies: dict[int, HanReply], access_bits: str) -> None:
    denials = _denials(han_registers)

    def strays(order: Callable[[int], int]) -> set[int]:
        replies = han_replies.items()
        return {at for at, reply in replies if (reply.content in denials) == (access_bits[order(at)] == "1")}

    order = mirrored if len(strays(mirrored)) < len(strays(int)) else int
    wrong = strays(order)
    for address, reply in han_replies.items():
        expected = "no denial, since its bit is 1" if access_bits[order(address)] == "1" else str(denials[0])
        expect(reply.content, f"address 0x{address:04X}").to_meet(address not in wrong, expected, reply.exchange)
    first = "least" if order is mirrored else "most"
    expect(f"{first} significant", "the first bit of a byte", inferred=True).to_be("most significant")


@when("the public client writes another access profile", target_fixture="public_write")
def public_writes(meter: Meter) -> tuple[Data, Exchange]:
    before = meter.preserve(_PROFILE, Change.SETTINGS)
    bits = _bits(meter)
    client = meter.client_named("public")
    with contextlib.suppress(Refused):
        client.write(_PROFILE, Data(DataType.BIT_STRING, bits[:1] + str(1 - int(bits[1])) + bits[2:]))
    evidence = client.last_exchange
    meter.close()
    return before, evidence


@then("the access profile is as it was")
def profile_unchanged(meter: Meter, public_write: tuple[Data, Exchange]) -> None:
    before, evidence = public_write
    expect(_bits(meter)[:8], "the first bits of the access profile").to_be(before.value[:8], evidence)
