"""Turns COSEM values into the text of annex B, and back."""

from datetime import tzinfo
from decimal import ROUND_DOWN, Decimal
from typing import NamedTuple

from meterbench.emulators.concentrator.parts import Part
from meterbench.protocols.dlms.data import Data, DataType, WrongType
from meterbench.protocols.dlms.date_time import UNSPECIFIED, DateTime
from meterbench.protocols.dlms.objects import scaled
from meterbench.protocols.dlms.units import UNITS
from meterbench.protocols.stg.timestamps import UNSET, format_timestamp, parse_timestamp
from meterbench.specs.dtc_fields import MeterField

# Device ID 3 has the kind of equipment, and after it the protocol.
_KIND_LENGTH = 10
_DATE_LENGTH = len("YYYYMMDD")
_FLOATS = (DataType.FLOAT32, DataType.FLOAT64)


class Scale(NamedTuple):
    scaler: int = 0
    unit: int = UNITS[""]


class Conversions(Part):
    @property
    def zone(self) -> tzinfo:
        return self.dtc.zone

    def text(self, field: MeterField, value: Data, scale: Scale) -> str:
        if value.type is DataType.NULL_DATA:
            return ""
        match field.form:
            case "number":
                return self.number(field, value, scale)
            case "hex":
                return self.hexadecimal(value)
            case "time":
                return self.timestamp(value)
            case "date":
                return self.date(value.octets)
            case "clock-time":
                return self.time_of_day(value.octets)
            case "mac":
                return value.octets.hex(":").upper()
            case "phases":
                return self.phases(value.integer)
            case "kind":
                return self.words(value)[:_KIND_LENGTH].strip()
            case "protocol":
                return self.words(value)[_KIND_LENGTH:].strip()
        return self.words(value)

    def number(self, field: MeterField, value: Data, scale: Scale) -> str:
        if value.type is DataType.BOOLEAN:
            return str(int(value.value))
        shift = scale.scaler - field.exponent
        if type(value.value) is int and shift >= 0 and not (field.decimals or field.minutes):
            return str(value.value * 10**shift)
        amount = scaled(value, shift)
        if field.minutes and scale.unit == UNITS["s"]:
            amount /= 60
        return f"{amount.quantize(Decimal(1).scaleb(-field.decimals), ROUND_DOWN):f}"

    def hexadecimal(self, value: Data) -> str:
        if value.type is DataType.BIT_STRING:
            bits = value.value
            return bytes(int(bits[at : at + 8].ljust(8, "0"), 2) for at in range(0, len(bits), 8)).hex().upper()
        return value.octets.hex().upper() if isinstance(value.value, bytes) else f"{value.integer:02X}"

    def words(self, value: Data) -> str:
        content = value.value if isinstance(value.value, str) else value.octets.rstrip(b"\0").decode("latin-1")
        return content if content.isascii() and content.isprintable() else self.hexadecimal(value)

    def timestamp(self, value: Data) -> str:
        try:
            return format_timestamp(DateTime.from_data(value).instant(self.zone), self.zone)
        except WrongType:
            return UNSET

    def date(self, octets: bytes) -> str:
        """Annex B has no way to write a wildcard, so such a date stays in hexadecimal."""
        if len(octets) != 5 or octets[0] == UNSPECIFIED or not (0 < octets[2] <= 12 and 0 < octets[3] <= 31):
            return octets.hex().upper()
        return f"{int.from_bytes(octets[:2]):04}{octets[2]:02}{octets[3]:02}"

    def time_of_day(self, octets: bytes) -> str:
        if len(octets) != 4 or UNSPECIFIED in octets[:3]:
            return octets.hex().upper()
        return f"{octets[0]:02}{octets[1]:02}{octets[2]:02}000{self.dtc.timestamp(self.dtc.clock.now())[-1]}"

    def phases(self, bits: int) -> str:
        return ",".join(str(phase if bits >> phase - 1 & 1 else 0) for phase in (1, 2, 3))

    def value(self, field: MeterField, text: str, like: Data, scale: Scale) -> Data:
        """The value for a field's text, in the type of `like`."""
        match field.form:
            case "number":
                return self.amount(Decimal(text).scaleb(field.exponent - scale.scaler), like.type)
            case "hex" if like.type is DataType.BIT_STRING:
                return Data(like.type, "".join(f"{byte:08b}" for byte in bytes.fromhex(text))[: len(like.value)])
            case "time":
                return Data(like.type, DateTime.at(parse_timestamp(text, self.zone), self.zone).to_bytes())
            case "date" if len(text) == _DATE_LENGTH:
                return Data(like.type, int(text[:4]).to_bytes(2) + bytes([int(text[4:6]), int(text[6:]), UNSPECIFIED]))
            case "clock-time" if text[-1] in "SW":
                return Data(like.type, bytes([int(text[:2]), int(text[2:4]), int(text[4:6]), 0]))
            case "hex" | "date" | "clock-time":
                return Data(like.type, bytes.fromhex(text))
        return Data(like.type, text if isinstance(like.value, str) else text.encode())

    def amount(self, amount: Decimal, kind: DataType) -> Data:
        if kind is DataType.BOOLEAN:
            return Data(kind, bool(amount))
        return Data(kind, float(amount) if kind in _FLOATS else int(amount))
