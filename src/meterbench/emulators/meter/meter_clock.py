"""The clock (class 8): setting it, daylight saving, and the loss of its time."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.protocols.dlms.data import Data, DataType, WrongType, enum, unsigned
from meterbench.protocols.dlms.date_time import INVALID_TIME, NO_DEVIATION, UNSPECIFIED, DateTime
from meterbench.protocols.dlms.daylight_saving import ZONE_ATTRIBUTES, ClockZone, clock_zone_like
from meterbench.protocols.dlms.services import AccessResult, Selection

_CRYSTAL = 1
_USUAL_SHIFT_LIMIT = 60
_YEARS = range(1990, 2200)
_QUARTER = 900


@behaviour("clock", classes=[8])
class MeterClock(CosemObject):
    """Its fact `shift_limit` is a number of seconds, or the object that holds one.

    The event "clock-set" has `adjusted`, which is true if the step reached that limit.
    """

    # Others go by the time that it shows after a power cut.
    rank = 10
    valid = True
    _shown: tuple[float, DateTime] | None = None

    def start(self) -> None:
        self.stored.setdefault("clock_base", enum(_CRYSTAL))
        self.rules = clock_zone_like(self.meter.zone, datetime.fromtimestamp(self.meter.time, UTC).year)
        self._stopped_at = self.meter.time
        self._reserve_failed = False

    @property
    def moment(self) -> float:
        """The time with which an entry is stamped now."""
        return self._shown[0] if self._shown else self.meter.time

    def now(self) -> DateTime:
        return self._shown[1] if self._shown else self.stamp(self.meter.time)

    def stamp(self, moment: float) -> DateTime:
        stamp = DateTime.at(moment, self.meter.zone)
        return stamp if self.valid else replace(stamp, status=stamp.status | INVALID_TIME)

    @contextmanager
    def showing(self, moment: float, stamp: DateTime | None = None) -> Iterator[None]:
        """Stamp entries with another time than the present one, such as the end of a period that was cut short."""
        before, self._shown = self._shown, (moment, stamp or self.stamp(moment))
        try:
            yield
        finally:
            self._shown = before

    def instant_of(self, stamp: DateTime) -> float:
        """The time that a client means. A deviation counts first, then the status, then the clock's own season."""
        wall = stamp.wall
        if stamp.deviation != NO_DEVIATION:
            return wall.replace(tzinfo=UTC).timestamp() + 60 * stamp.deviation
        # The end of the repeated hour belongs to it too.
        for past in (0, 1):
            local = (wall - timedelta(seconds=past)).replace(tzinfo=self.meter.zone)
            first, second = local.timestamp(), local.replace(fold=1).timestamp()
            if first < second:
                return (first if self.means_summer(stamp) else second) + past
        return wall.replace(tzinfo=self.meter.zone).timestamp()

    def means_summer(self, stamp: DateTime) -> bool:
        return bool(self.stamp(self.meter.time).summer if stamp.summer is None else stamp.summer)

    def get(self, name: str, selection: Selection | None = None) -> Data:
        if name in ZONE_ATTRIBUTES and not selection and not hasattr(self, f"read_{name}"):
            return self.rules.attributes()[name]
        return super().get(name, selection)

    def set(self, name: str, value: Data) -> None:
        if name not in ZONE_ATTRIBUTES:
            super().set(name, value)
            return
        if not self.takes_type(name, value):
            raise Denied(AccessResult.TYPE_UNMATCHED)
        try:
            rules = ClockZone.from_attributes(self.rules.attributes() | {name: value})
        except WrongType as error:
            raise Denied(AccessResult.OTHER_REASON) from error
        if rules != self.rules:
            self.follow(rules)

    def follow(self, rules: ClockZone) -> None:
        self.rules = self.meter.zone = rules
        self.meter.emit("zone-changed")
        self.meter.reschedule()

    def read_time(self) -> Data:
        return self.now().to_data()

    def read_status(self) -> Data:
        return unsigned(self.now().status)

    def read_time_zone(self) -> Data:
        return Data(DataType.LONG, self.rules.time_zone)

    def write_time(self, value: Data) -> None:
        stamp = DateTime.from_data(value)
        if not self.takes_form(stamp) or stamp.year not in _YEARS:
            raise Denied(AccessResult.OTHER_REASON)
        try:
            self.adjust(self.instant_to_set(stamp))
        except WrongType as error:
            raise Denied(AccessResult.OTHER_REASON) from error

    def takes_form(self, stamp: DateTime) -> bool:
        local_alone = (stamp.deviation, stamp.status) == (NO_DEVIATION, UNSPECIFIED)
        return local_alone or not self.facts.get("local_form_only")

    def instant_to_set(self, stamp: DateTime) -> float:
        return self.instant_of(stamp)

    def shift_limit(self) -> float:
        limit = self.facts.get("shift_limit", "clock-shift-limit")
        if not isinstance(limit, str):
            return float(limit)
        return self.meter.objects[limit].get("value").integer if limit in self.meter.objects else _USUAL_SHIFT_LIMIT

    def is_adjustment(self, seconds: float) -> bool:
        return abs(seconds) >= self.shift_limit()

    def adjust(self, moment: float) -> None:
        """Set the time, from whatever source."""
        adjusted = self.is_adjustment(moment - self.meter.time)
        if adjusted:
            self.meter.emit("clock-adjusted-old", shift=moment - self.meter.time)
        self.meter.set_time(moment, adjusted=adjusted)
        if not self.valid:
            self.make_valid()
        if adjusted:
            self.meter.emit("clock-adjusted-new")

    def make_valid(self) -> None:
        self.valid = True
        self.meter.emit("clock-valid")

    def do_adjust_to_quarter(self, value: Data | None) -> None:
        self.adjust((self.meter.time + _QUARTER / 2) // _QUARTER * _QUARTER)

    def do_adjust_to_minute(self, value: Data | None) -> None:
        self.adjust((self.meter.time + 30) // 60 * 60)

    def do_shift_time(self, value: Data | None) -> None:
        if value is None or abs(value.of(DataType.LONG).integer) > _QUARTER:
            raise Denied(AccessResult.OTHER_REASON)
        self.adjust(self.meter.time + value.integer)

    def next_due(self, after: float) -> float | None:
        return self.rules.next_change(after)

    def when_due(self) -> None:
        with self.showing(self.meter.time, self.stamp(self.meter.time - 1).shifted(1)):
            self.meter.emit("daylight-saving-changed")

    def hear(self, event: Event) -> None:
        if event.name == "power-down":
            self._stopped_at, self._reserve_failed = self.meter.time, False
        if event.name in ("power-down", "stimulus") and self.meter.state_of("power-reserve") == "exhausted":
            self._reserve_failed = True
        if event.name == "power-up" and self._reserve_failed:
            self.lose_time()

    def lose_time(self) -> None:
        """With no reserve the clock stood still, and goes on from the time at which the power failed."""
        self.valid = False
        self.meter.set_time(self._stopped_at, adjusted=False)
        self.meter.emit("clock-invalid")
