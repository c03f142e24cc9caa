"""Takes a meter through hours of its own time in seconds, and reads what it captured on the way."""

import contextlib
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

from meterbench.clients.errors import DeviceError, Refused
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data, DataType, WrongType
from meterbench.protocols.dlms.date_time import NO_DEVIATION, DateTime, instant
from meterbench.protocols.dlms.daylight_saving import ClockZone
from meterbench.protocols.dlms.objects import scaled
from meterbench.protocols.dlms.profile import Column, Layout
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change

# How far a reading of the clock may be from what the bench expects: whole seconds, and a slow link.
TOLERANCE = 10
# It fits one byte, and is less than the shortest capture period.
_WANTED_LIMIT = 240
# Seconds before and after a moment that the clock runs over. A meter may take a few to act on it.
_RUN_UP, _RUN_OUT = 5, 8
_SHORTEST_STEP = 10
_NEAR_A_CHANGE = 2 * 3600
_LONGEST_HURRY = 2 * 86400
_YEARS = range(1971, 3000)
_HIGHEST = {DataType.INTEGER: 0x7F, DataType.UNSIGNED: 0xFF, DataType.LONG: 0x7FFF, DataType.LONG_UNSIGNED: 0xFFFF}


@dataclass(frozen=True)
class Captured:
    """An entry of a profile. `sent` is as it came, and `values` has what null-data stood for, but for the time."""

    moment: float
    values: tuple[Data, ...]
    sent: tuple[Data, ...]


class Timeline:
    """Moments are POSIX times on the meter's own clock, in the zone that its clock object states."""

    def __init__(self, meter: Meter, clock: Clock, shift_limit: ObjectSpec) -> None:
        self.meter, self.time = meter, MeterTime(meter, clock)
        self._clock, self._shift_limit = clock, shift_limit
        self._limit: float | None = None

    @cached_property
    def zone(self) -> ClockZone:
        return self.time.zone()

    def keep_zone(self, zone: ClockZone, year: int) -> None:
        """Write the zone's attributes, unless the clock keeps the same time in this year already."""
        if _conduct(self.zone, year) != _conduct(zone, year):
            self.time.change_zone(zone.attributes())
            self.zone = zone

    def read_limit(self) -> float:
        """The step in seconds from which a setting of the clock is an adjustment."""
        attribute = self._shift_limit.value
        return float(scaled(self.meter.get(attribute), self.meter.scaler(Column(attribute))))

    def set_limit(self, seconds: int) -> None:
        attribute = self._shift_limit.value
        if self.read_limit() != seconds:
            kind = self.meter.preserve(attribute, Change.SETTINGS).type
            count = round(seconds / 10 ** self.meter.scaler(Column(attribute)))
            self.meter.set(attribute, Data(kind, min(count, _HIGHEST.get(kind, 0x7FFFFFFF))), Change.SETTINGS)
        self._limit = self.read_limit()

    @property
    def limit(self) -> float:
        """A high limit makes for fewer steps. A meter that keeps its own only takes longer."""
        if self._limit is None:
            with contextlib.suppress(Refused):
                self.set_limit(_WANTED_LIMIT)
        self._limit = self.read_limit() if self._limit is None else self._limit
        return self._limit

    def wall(self, moment: float) -> datetime:
        return datetime.fromtimestamp(int(moment), self.zone).replace(tzinfo=None)

    def moment(self, stamp: DateTime) -> float:
        """Near a change of season, the stamp's status or else its deviation tells which offset it has."""
        if stamp.wall.year not in _YEARS:
            raise WrongType(f"{stamp} is not a time that a meter's clock can have")
        by_zone = instant(stamp.wall, None, self.zone)
        if not self.near_a_change(by_zone):
            return by_zone
        summer = stamp.summer
        if summer is None and stamp.deviation != NO_DEVIATION:
            summer = stamp.deviation != self.zone.time_zone
        return instant(stamp.wall, summer, self.zone)

    def near_a_change(self, moment: float) -> bool:
        change = self.zone.next_change(moment - _NEAR_A_CHANGE)
        return change is not None and change <= moment + _NEAR_A_CHANGE

    def now(self) -> float:
        return self.moment(self.meter.time())

    def set(self, moment: float) -> None:
        """In the repeated hour it names the season, if the meter takes that form."""
        local = datetime.fromtimestamp(int(moment), self.zone)
        if local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset():
            with contextlib.suppress(Refused):
                self.write(DateTime.local(local, status=DateTime.at(moment, self.zone).status))
                return
        self.write(DateTime.local(local))

    def write(self, stamp: DateTime) -> None:
        self.meter.changes.require(Change.DATA, "moving the clock into other periods")
        self.meter.changes.cannot_undo("profiles and logs keep what they captured while the clock was moved")
        self.time.write(stamp)

    def hurry_to(self, moment: float) -> None:
        """Forwards, in steps below the shift limit, which must leave no mark."""
        step, position = int(self.limit) - 2, self.now()
        if moment - position > _LONGEST_HURRY:
            self.require_at(moment)
        if step < _SHORTEST_STEP or moment - position <= _RUN_UP:
            self._clock.sleep(moment - position)
            return
        while position < moment:
            position = min(position + step, moment)
            self.set(position)

    def run_over(self, moment: float, hurry: bool = True) -> None:
        """Let the clock pass this moment by itself. It gets near it in small steps, or else with one setting."""
        if hurry:
            self.hurry_to(moment - _RUN_UP)
        else:
            self.set(moment - _RUN_UP)
        self._clock.sleep(_RUN_UP + _RUN_OUT)

    def require_at(self, moment: float) -> None:
        if not -TOLERANCE <= self.now() - moment <= 3 * TOLERANCE:
            text = f"the meter's clock shows {self.meter.time()}, and was to be at {DateTime.at(moment, self.zone)}"
            raise DeviceError(text, self.meter.last_exchange)

    def end_of_period(self, moment: float, period: int) -> float:
        offset = (datetime.fromtimestamp(moment, self.zone).utcoffset() or timedelta()).total_seconds()
        return ((moment + offset) // period + 1) * period - offset

    def entries(self, layout: Layout, buffer: Data) -> list[Captured]:
        position = layout.columns.index(layout.clock)
        entries: list[Captured] = []
        for sent in layout.entries(buffer):
            omitted = [value.type is DataType.NULL_DATA for value in sent]
            if any(omitted) and not entries:
                raise WrongType(f"the first entry has null-data in column {omitted.index(True) + 1}")
            if omitted[position]:
                moment = entries[-1].moment + layout.period
            else:
                moment = self.moment(DateTime.from_data(sent[position]))
            values = (entries[-1].values[at] if omitted[at] else value for at, value in enumerate(sent))
            entries.append(Captured(moment, tuple(values), sent))
        return entries


def _conduct(zone: ClockZone, year: int) -> tuple[object, ...]:
    begin = zone.next_change(datetime(year, 1, 1, tzinfo=zone).timestamp())
    return (zone.time_zone,) if begin is None else (zone.time_zone, zone.shift, begin, zone.next_change(begin))
