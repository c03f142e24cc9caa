"""Judges the text of a HES-DTC field against what a meter holds. It defines no step.

The emulated concentrator writes such text with code of its own, so that a mistake here cannot cancel out.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import tzinfo
from fractions import Fraction
from functools import cached_property

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import Data, DataType, WrongType
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.dlms.units import UNITS
from meterbench.protocols.stg.timestamps import parse_timestamp
from meterbench.results.checks import expect
from meterbench.specs.dtc_fields import MeterField, place
from meterbench.specs.obis import Attribute
from meterbench.transports.trace import Exchange

# The attribute with the scaler and unit, for each attribute of a class that has a scaled number.
_SCALER_UNIT = {(3, 2): 3, (4, 2): 3, (5, 2): 4, (5, 3): 4}
_MINUTES_IN = {UNITS["s"]: Fraction(1, 60), UNITS["h"]: Fraction(60)}
# The concentrator's reading of a measured value lies between two of the bench's, give or take this share.
_NOISE = Fraction(1, 200)
_DECIMAL = re.compile(r"[+-]?[0-9]+(\.[0-9]*)?")
_SHOWN_DIFFERENCES = 3


@dataclass(frozen=True)
class Held:
    """What a meter has for a field."""

    value: Data
    scaler: int = 0
    unit: int = UNITS[""]


class MeterValues:
    def __init__(self, meter: Meter, shown: Mapping[Attribute, Data | AccessResult] | None = None) -> None:
        """`shown` is what the tap gives the concentrator in the meter's place."""
        self.meter, self._shown = meter, shown or {}
        self._scales: dict[Attribute, tuple[int, int]] = {}

    @cached_property
    def polyphase(self) -> bool:
        return not isinstance(self.meter.read(place("second-phase")).result, AccessResult)

    def optional(self, attribute: Attribute) -> Data | None:
        """None if the meter refuses it."""
        if (shown := self._shown.get(attribute)) is not None:
            return shown if isinstance(shown, Data) else None
        reading = self.meter.read(attribute)
        return None if isinstance(reading.result, AccessResult) else reading.value

    def attribute(self, field: MeterField) -> Attribute:
        if field.other_class and isinstance(self.meter.read(field.attribute).result, AccessResult):
            return field.attribute._replace(class_id=field.other_class)
        return field.single_phase if field.single_phase and not self.polyphase else field.attribute

    def scaled(self, attribute: Attribute, value: Data) -> Held:
        number = _SCALER_UNIT.get((attribute.class_id, attribute.number))
        if number and attribute not in self._scales:
            scaler, unit = self.meter.get(attribute._replace(number=number)).members(2)
            self._scales[attribute] = scaler.integer, unit.integer
        return Held(value, *self._scales.get(attribute, ()))

    def read(self, fields: Iterable[MeterField]) -> dict[str, Held]:
        """By name, without those that the meter does not give."""
        values: dict[Attribute, Data | None] = {}
        held = {}
        for field in fields:
            attribute = self.attribute(field)
            if attribute not in values:
                values[attribute] = self.optional(attribute)
            if (value := values[attribute]) and (value := _member(value, field.member)):
                held[field.name] = self.scaled(attribute, value)
        return held

    def require(self, field: MeterField) -> Held:
        if not (held := self.read([field])):
            raise Refused(f"the meter does not give {field.name}, {field.attribute}", self.meter.last_exchange)
        return held[field.name]


def _member(value: Data, member: int | None) -> Data | None:
    if member is None:
        return None if value.type is DataType.NULL_DATA else value
    items = value.items
    # The demand management period is a structure in an array of one.
    if len(items) == 1 and items[0].type is DataType.STRUCTURE:
        items = items[0].items
    return items[member] if member < len(items) else None


def mismatch(field: MeterField, text: str | None, readings: list[Held], zone: tzinfo) -> str | None:
    """How the text differs from the meter's value, if it does. A value that moves has a reading before and after."""
    if field.optional and not text:
        return None
    if field.form == "number":
        agrees, shown = _judge_number(field, (text or "").strip(), readings)
    else:
        judged = [_judge_other(field, text or "", each.value, zone) for each in readings]
        agrees, shown = any(agreed for agreed, _ in judged), judged[-1][1]
    if agrees:
        return None
    return f"{field.name} is {'absent' if text is None else text or 'empty'}, and the meter has {shown}"


def _judge_number(field: MeterField, text: str, readings: list[Held]) -> tuple[bool, str]:
    amounts = [_amount(field, each) for each in readings]
    low, high = min(amounts), max(amounts)
    shown = " to ".join(dict.fromkeys(f"{float(each):.12g}" for each in (low, high)))
    if not _DECIMAL.fullmatch(text):
        return False, shown
    reported = Fraction(text)
    if field.unscaled and reported == readings[-1].value.value:
        return True, shown
    # Rounding and cutting off both pass.
    margin = Fraction(1) if field.whole and reported.denominator == 1 else Fraction(1, 10**field.decimals)
    if field.moving == "measured":
        margin += max(abs(high) * _NOISE, high - low)
    return low - margin < reported < high + margin, shown


def _amount(field: MeterField, held: Held) -> Fraction:
    if not isinstance(held.value.value, int | float):
        raise WrongType(f"{field.attribute} is {held.value.shape}, where {field.name} needs a number")
    try:
        amount = Fraction(held.value.value) * Fraction(10) ** (held.scaler - field.exponent)
    except (ValueError, OverflowError) as error:
        raise WrongType(f"{field.attribute} is {held.value.value}") from error
    return amount * _MINUTES_IN.get(held.unit, 1) if field.minutes else amount


def _judge_other(field: MeterField, text: str, value: Data, zone: tzinfo) -> tuple[bool, str]:
    if field.form == "time":
        return _judge_time(text.strip(), value, zone)
    octets = _octets(value)
    digits, words, text = octets.hex().upper(), octets.decode("latin-1").strip(" \0"), text.strip()
    match field.form:
        case "hex":
            return text.upper() == digits, digits or "no bytes"
        case "mac":
            return text.replace(":", "").upper() == digits, digits
        case "date":
            calendar = f"{int.from_bytes(octets[:2]):04}" + "".join(f"{each:02}" for each in octets[2:4])
            # The day of the week follows from the date.
            return text == calendar or (len(text), text[:8].upper()) == (len(digits), digits[:8]), digits
        case "clock-time":
            wall = "".join(f"{each:02}" for each in octets[:3])
            return text[:6].upper() == (wall if text.endswith(("S", "W")) else digits[:6]), digits
        case "kind":
            return (text == "supervisor") == words.startswith("supervis") and bool(text), words
        case "protocol":
            return words.endswith(text) and bool(text or not words), words
    # The table asks for a string, and annex B for hexadecimal.
    unprintable = not (words.isascii() and words.isprintable())
    return text == words or text.upper() == digits or unprintable, words or "no text"


def _judge_time(text: str, value: Data, zone: tzinfo) -> tuple[bool, str]:
    stamp = DateTime.from_data(value)
    try:
        reported = parse_timestamp(text, zone)
    except ValueError:
        reported = None
    try:
        moment = stamp.instant(zone)
    except WrongType:
        # The text does not say how a date that was never set is reported.
        return True, "no date"
    same = reported is not None and abs(reported - moment) < 1
    return same or text.upper() == stamp.to_bytes().hex().upper(), str(stamp)


def _octets(value: Data) -> bytes:
    if value.type is DataType.BIT_STRING:
        padding = -len(value.value) % 8
        return (int(value.value or "0", 2) << padding).to_bytes((len(value.value) + padding) // 8)
    if isinstance(value.value, str):
        return value.value.encode()
    return bytes([value.value]) if value.type is DataType.UNSIGNED else value.octets


def expect_agreement(differences: Iterable[str | None], subject: str, evidence: Exchange) -> None:
    """`differences` has an item for each value compared: None if it agrees."""
    compared = list(differences)
    wrong = [each for each in compared if each]
    more = [f"and {len(wrong) - _SHOWN_DIFFERENCES} more"] * (len(wrong) > _SHOWN_DIFFERENCES)
    got = "; ".join([*wrong[:_SHOWN_DIFFERENCES], *more]) or f"{len(compared)} values as in the meter"
    expect(got, subject).to_meet(bool(compared) and not wrong, "what the meter holds", evidence)
