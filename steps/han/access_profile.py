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
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.han import BY_ADDRESS, REARM, REGISTERS
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.han.registers import ADDRESSES, addresses_in

_PROFILE = REGISTERS["access-profile"].attribute


def _bits(meter: Meter) -> str:
    bits: str = meter.get(_PROFILE).of(DataType.BIT_STRING).value
    if len(bits) != ACCESS_BITS:
        raise Inconclusive(f"the access profile has {len(bits)} bits, not {ACCESS_BITS}")
    return bits


def _change(meter: Meter, wanted: dict[int, bool]) -> str:
    bits = "".join(str(int(wanted[place])) if place in wanted else bit for place, bit in enumerate(_bits(meter)))
    meter.change(_PROFILE, Data(DataType.BIT_STRING, bits))
    return _bits(meter)


def _set_in_both_orders(meter: Meter, addresses: list[int], enabled: bool) -> None:
    """The order of the bits within a byte is our reading."""
    stored = _change(meter, dict.fromkeys([*addresses, *map(mirrored, addresses)], enabled))
    for address in addresses:
        if str(int(enabled)) not in (stored[address], stored[mirrored(address)]):
            raise Inconclusive(f"the meter took the access profile, and did not keep the bit of 0x{address:04X}")


@given(parsers.re(r"the access profile (?P<verb>enables|disables) the rearm register"))
def set_rearm_access(meter: Meter, verb: str) -> None:
    _change(meter, dict.fromkeys([REARM.address, mirrored(REARM.address)], verb == "enables"))


@given(parsers.re(rf"the access profile (?P<verb>enables|disables) (?P<addresses>{ADDRESSES})"))
def set_access(meter: Meter, verb: str, addresses: str) -> None:
    _set_in_both_orders(meter, addresses_in(addresses), verb == "enables")


@given(
    parsers.re(r"the access profile enables only the (?P<which>prime|not prime) indexes"), target_fixture="access_bits"
)
def set_pattern(meter: Meter, han_registers: HanRegisters, which: str) -> str:
    def is_prime(number: int) -> bool:
        return number > 1 and all(number % divisor for divisor in range(2, number))

    last = min(han_registers.kind.last_address, REARM.address - 1)
    return _change(meter, {index: is_prime(index) == (which == "prime") for index in range(1, last + 1)})


@when(parsers.parse("the HAN client reads each register up to 0x{last:x}"), target_fixture="han_replies")
def read_all(han_registers: HanRegisters, last: int) -> dict[int, HanReply]:
    """Since 2020 the bit also decides the exception for a register that the meter does not have."""
    kind = han_registers.kind
    judged = [each for each in BY_ADDRESS.values() if kind.edition.year >= 2020 or kind.has(each)]
    return {each.address: han_registers.han.read(each.address) for each in judged if each.address <= last}


@then("each disabled register gets exception 0x81, and no enabled one does")
def each_follows_its_bit(han_registers: HanRegisters, han_replies: dict[int, HanReply], access_bits: str) -> None:
    denials = [ExceptionCode.ACCESS_DENIED]
    if han_registers.kind.edition.year < 2020:
        denials.append(ExceptionCode.ILLEGAL_DATA_ADDRESS)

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
