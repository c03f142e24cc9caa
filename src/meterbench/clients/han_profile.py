"""The load profile as the HAN port serves it."""

from collections.abc import Callable
from typing import TypeVar

from meterbench.clients.errors import Refused, Violation
from meterbench.clients.han import HanReply
from meterbench.clients.han_registers import HanRegisters
from meterbench.protocols.modbus.rtu import MAX_CONTENT, Function
from meterbench.protocols.modbus.values import MOST_ENTRIES, UNUSED_COLUMN
from meterbench.specs.han import MEASUREMENTS, REGISTERS, HanRegister

# The bytes of each column.
HanEntry = tuple[bytes, ...]
CLOCK_AND_STATUS = 2
_TRIES = 3
_Result = TypeVar("_Result")


class HanProfile:
    def __init__(self, registers: HanRegisters) -> None:
        self.registers, self.han = registers, registers.han

    def ids(self) -> list[int]:
        """The whole list of configured measurements, with its unused places."""
        return list(self.registers.content(REGISTERS["configured-measurements"]))

    def columns(self) -> list[HanRegister]:
        used = [each for each in self.ids() if each != UNUSED_COLUMN]
        if len(used) < CLOCK_AND_STATUS or not set(used) <= MEASUREMENTS.keys():
            got = ", ".join(map(str, used)) or "none"
            raise Violation("HAN-5.4.2-c", "known measurement ids", got, self.registers.last_exchange)
        return [MEASUREMENTS[each] for each in used]

    def most_entries(self, columns: list[HanRegister]) -> int:
        """How many one request can get."""
        fitting = MAX_CONTENT // sum(each.size for each in columns)
        return min(MOST_ENTRIES, fitting, self.registers.number("entries-in-use"))

    def entries(self, reply: HanReply, columns: list[HanRegister], quantity: int) -> list[HanEntry]:
        newest = reply.exchange.sent and reply.exchange.sent.content[1] == Function.READ_LAST_PROFILE_ENTRIES
        clause = "HAN-5.4.2.1" if newest else "HAN-5.4.2.2"
        content = self.registers.answer(reply, "the load profile", f"{clause}-a")
        size = sum(each.size for each in columns)
        if len(content) != size * quantity:
            expected = f"{quantity} entries of {size} bytes"
            raise Violation(f"{clause}-b", expected, f"{len(content)} bytes", reply.exchange)
        rest = iter(content)
        return [tuple(bytes(next(rest) for _ in range(each.size)) for each in columns) for _ in range(quantity)]

    def undisturbed(self, read: Callable[[], _Result]) -> _Result:
        """What several requests give while no entry is added."""
        newest = self._newest()
        for _ in range(_TRIES):
            result, before, newest = read(), newest, self._newest()
            if newest == before:
                return result
        raise Refused("the load profile's newest entry changed during every try")

    def _newest(self) -> object:
        return self.han.read_entries(CLOCK_AND_STATUS, 1).content
