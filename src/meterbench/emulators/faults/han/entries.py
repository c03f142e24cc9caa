"""Faults of the load profile on the HAN port."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.han_content import HanEntries, HanRefusal, HanRegisterMap
from meterbench.emulators.meter.han_port import HanPort
from meterbench.emulators.meter.profiles import Entry
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.rtu import ExceptionCode
from meterbench.specs.han import MEASUREMENT_IDS, HanRegister


@fault("han-unused-columns-are-zero")
class ZeroColumns(HanRegisterMap):
    """Fills the list of measurements with 0x00, not 0xFF."""

    def measurement_list(self, ids: list[int]) -> bytes:
        return super().measurement_list(ids).replace(b"\xff", b"\x00")


@fault("han-list-lacks-clock-and-status")
class ListFromThird(HanRegisterMap):
    """Leaves the clock and the status out of the list of measurements."""

    def measurement_list(self, ids: list[int]) -> bytes:
        return super().measurement_list(ids[2:])


@fault("han-measurement-list-stale")
class StaleList(HanRegisterMap):
    """Lists the factory's measurements, whatever the load profile captures."""

    def measurement_list(self, ids: list[int]) -> bytes:
        sources = map(self.meter.resolve, self.profile.facts["columns"])
        return super().measurement_list([MEASUREMENT_IDS[each.spec.attribute(name)] for each, name in sources])


@fault("han-entries-ignore-access-profile")
class EntriesAlwaysOpen(HanPort):
    """Does not apply the access profile to the load profile's functions."""

    def check_profile_access(self) -> None:
        return None


@fault("han-newest-entries-oldest-first")
class OldestFirst(HanEntries):
    """Sends the entries of function 0x44 in the order of function 0x45."""

    def newest(self, quantity: int) -> list[Entry]:
        return super().newest(quantity)[::-1]


@fault("han-newest-entries-cut-short")
class FewerEntries(HanEntries):
    """Sends the entries that it has, when more are asked for."""

    def newest(self, quantity: int) -> list[Entry]:
        return super().newest(min(quantity, len(self.profile.entries)))


@fault("han-entries-count-from-zero")
class FromZero(HanEntries):
    """Takes the oldest entry for number 0."""

    def from_number(self, start: int, quantity: int) -> list[Entry]:
        return super().from_number(start + 1, quantity)


@fault("han-entries-wrap-around")
class Wraps(HanEntries):
    """Takes any entry number round its ring buffer."""

    def from_number(self, start: int, quantity: int) -> list[Entry]:
        entries = self.profile.entries
        if not entries:
            return super().from_number(start, quantity)
        return [entries[(start - 1 + offset) % len(entries)] for offset in range(quantity)]


@fault("han-entries-padded")
class PadsEntries(HanEntries):
    """Pads the entries to an even length, as it does registers."""

    def fitted(self, content: bytes) -> bytes:
        return super().fitted(rtu.padded(content))


@fault("han-entries-cut-to-frame")
class CutsEntries(HanEntries):
    """Sends as many bytes of the entries as fit."""

    def fitted(self, content: bytes) -> bytes:
        return content[: rtu.MAX_CONTENT]


@fault("han-entries-limit-too-low")
class LowLimit(HanEntries):
    """Refuses more than 240 bytes of entries."""

    def fitted(self, content: bytes) -> bytes:
        if len(content) > 240:
            raise HanRefusal(ExceptionCode.DATA_TO_RETRIEVE_EXCEEDED)
        return content


@fault("han-index-cut-to-columns")
class AnyIndex(HanEntries):
    """Sends all columns for an index that is too high."""

    def columns(self, index: int) -> list[HanRegister]:
        return super().columns(min(index, len(self.ids())))


@fault("han-any-entry-quantity")
class AnyQuantity(HanEntries):
    """Does not check the quantity of entries."""

    def check_quantity(self, quantity: int) -> None:
        return None


@fault("han-five-entries-at-most")
class FiveEntries(HanEntries):
    """Takes a quantity below 6, and not 6 itself."""

    def check_quantity(self, quantity: int) -> None:
        super().check_quantity(quantity and quantity + 1)


@fault("han-entries-low-byte-first")
class EntriesLittleEndian(HanEntries):
    """Sends an entry's numbers as they lie in memory, low byte first."""

    def encode(self, register: HanRegister, value: Data) -> bytes:
        content = super().encode(register, value)
        return content[::-1] if register.type.number else content


@fault("han-entries-in-wh")
class EntriesInWh(HanEntries):
    """Keeps the Wh and W of a BTN meter in the load profile of a BTE meter."""

    def scaler(self, register: HanRegister) -> int | None:
        return 0 if register.kilo else super().scaler(register)


@fault("han-short-measurements-in-four-bytes")
class LongShorts(HanEntries):
    """Sends the short measurements in four bytes, like the others."""

    def encode(self, register: HanRegister, value: Data) -> bytes:
        content = super().encode(register, value)
        return bytes(2) + content if register.type.name == "long-unsigned" else content
