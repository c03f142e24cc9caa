"""What the HAN port serves: the meter's COSEM values, in the port's own types and scalers."""

from functools import cached_property

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.objects import Component
from meterbench.emulators.meter.profiles import Entry
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.rtu import ExceptionCode
from meterbench.protocols.modbus.values import MOST_ENTRIES, UNUSED_COLUMN, StatusControl, flattened
from meterbench.specs.han import EDITIONS, MEASUREMENT_IDS, MEASUREMENTS, REGISTERS, HanRegister, PortKind

_CLOCK_AND_STATUS = 2


class HanRefusal(Exception):
    def __init__(self, code: ExceptionCode) -> None:
        super().__init__(str(code))
        self.code = code


class _HanPart(Component):
    @cached_property
    def kind(self) -> PortKind:
        return PortKind.declared(self.meter.options)

    @property
    def profile(self) -> LoadProfile:
        return self.meter.find("load-profile", LoadProfile)

    def scaler(self, register: HanRegister) -> int | None:
        return self.kind.scaler(register)

    def encode(self, register: HanRegister, value: Data) -> bytes:
        kind = register.type
        if not kind.number:
            return flattened(value).ljust(kind.size, b"\x00")[: kind.size]
        number: int = value.integer
        scaler = self.scaler(register)
        if scaler is not None:
            source, _ = self.meter.locate(register.attribute)
            shift = source.get("scaler_unit").items[0].integer - scaler
            number = number * 10**shift if shift >= 0 else number // 10**-shift
        return (number % (1 << 8 * kind.size)).to_bytes(kind.size)


@behaviour("han-registers")
class HanRegisterMap(_HanPart):
    def has(self, register: HanRegister) -> bool:
        return bool(self.kind.has(register))

    def size(self, register: HanRegister) -> int:
        return self.kind.edition.columns if register.type.name == "measurement-ids" else register.size

    def content(self, register: HanRegister) -> bytes:
        if register.type.name == "status-control":
            return self.status().to_bytes()
        if register.type.name == "measurement-ids":
            return self.measurement_list(self.meter.every(HanEntries)[0].ids())
        return self.encode(register, self.value(register))

    def value(self, register: HanRegister) -> Data:
        source, name = self.meter.locate(register.attribute)
        return source.get(name)

    def measurement_list(self, ids: list[int]) -> bytes:
        size = self.kind.edition.columns
        return bytes(ids[:size]).ljust(size, bytes([UNUSED_COLUMN]))

    def status(self) -> StatusControl:
        demand = REGISTERS["demand-status"]
        return StatusControl(
            meter_type=int(self.kind.bte),
            version=self.kind.edition.version,
            demand_status=self.value(demand).integer if self.kind.has(demand) else 0,
            resets=self.profile.clearings,
            entries=self.profile.captures,
        )


@behaviour("han-entries")
class HanEntries(_HanPart):
    """Functions 0x44 and 0x45."""

    def ids(self) -> list[int]:
        attributes = [column.attribute for column in self.profile.columns]
        if not set(attributes) <= MEASUREMENT_IDS.keys():
            raise HanRefusal(ExceptionCode.SLAVE_DEVICE_FAILURE)
        return [MEASUREMENT_IDS[each] for each in attributes]

    def read(self, index: int, quantity: int, start: int | None) -> bytes:
        self.check_quantity(quantity)
        columns = self.columns(index)
        entries = self.newest(quantity) if start is None else self.from_number(start, quantity)
        return self.fitted(b"".join(self.entry_content(entry, columns) for entry in entries))

    def check_quantity(self, quantity: int) -> None:
        if not 1 <= quantity <= MOST_ENTRIES:
            raise HanRefusal(ExceptionCode.ILLEGAL_DATA_VALUE)

    def columns(self, index: int) -> list[HanRegister]:
        ids = self.ids()[: self.kind.edition.columns]
        if index > len(ids):
            raise HanRefusal(ExceptionCode.MEASUREMENT_DOES_NOT_EXIST)
        least = 1 if "han-index-1-is-clock-alone" in self.meter.variants else _CLOCK_AND_STATUS
        return [MEASUREMENTS[each] for each in ids[: max(index, least) if index else None]]

    def newest(self, quantity: int) -> list[Entry]:
        entries = self.profile.entries
        if quantity > len(entries):
            raise HanRefusal(ExceptionCode.ENTRY_DOES_NOT_EXIST)
        return [entries[-number] for number in range(1, quantity + 1)]

    def from_number(self, start: int, quantity: int) -> list[Entry]:
        entries = self.profile.entries
        if not start or start + quantity - 1 > len(entries):
            raise HanRefusal(ExceptionCode.ENTRY_DOES_NOT_EXIST)
        return [entries[start - 1 + offset] for offset in range(quantity)]

    def entry_content(self, entry: Entry, columns: list[HanRegister]) -> bytes:
        return b"".join(self.encode(column, value) for column, value in zip(columns, entry.values, strict=False))

    def fitted(self, content: bytes) -> bytes:
        if len(content) > rtu.MAX_CONTENT:
            earliest = self.kind.edition.year == min(EDITIONS)
            raise HanRefusal(ExceptionCode.ILLEGAL_DATA_VALUE if earliest else ExceptionCode.DATA_TO_RETRIEVE_EXCEEDED)
        return content
