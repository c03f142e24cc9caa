"""The power that a direct meter allows: its contract, less what demand management takes off."""

from collections import Counter
from typing import NamedTuple

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, CosemObject, Denied, Event
from meterbench.protocols.dlms.data import Data, WrongType, boolean, double_long_unsigned, enum
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.services import AccessResult

_NONE, _NON_CRITICAL, _CRITICAL = 0, 1, 2
_APPARENT_IMPORT = 9


@behaviour("power-ceiling")
class PowerCeiling(Component):
    def admits(self, power: int) -> bool:
        return bool(power <= self.facts["highest"])

    def check(self, power: int) -> None:
        if not self.admits(power):
            raise Denied(AccessResult.OTHER_REASON)


@behaviour("limited-power")
class LimitedPower(CosemObject):
    def write_value(self, value: Data) -> None:
        self.meter.every(PowerCeiling)[0].check(value.integer)
        self.stored["value"] = value


class Period(NamedTuple):
    kind: int
    start: float
    end: float
    decrease: int
    power: int


@behaviour("demand-management-period")
class DemandManagement(CosemObject):
    """Annex C1.4. A period whose times are not specified never begins."""

    def start(self) -> None:
        self.period: Period | None = None
        self.kind = _NONE
        self._seconds: Counter[int] = Counter()
        self._since = 0.0

    def write_value(self, value: Data) -> None:
        if len(value.items) != 1:
            raise Denied(AccessResult.TYPE_UNMATCHED)
        kind, start, end, decrease, power = value.items[0].members(5)
        if not self.knows_kind(kind.integer) or not 0 <= decrease.integer <= 100:
            raise Denied(AccessResult.OTHER_REASON)
        self.meter.every(PowerCeiling)[0].check(power.integer)
        self.stored["value"] = value
        try:
            begins, ends = (DateTime.from_data(each).instant(self.meter.zone) for each in (start, end))
            self.period = Period(kind.integer, begins, ends, decrease.integer, power.integer)
        except WrongType:
            self.period = None
        self.when_due()

    def knows_kind(self, kind: int) -> bool:
        return kind in (_NON_CRITICAL, _CRITICAL)

    def next_due(self, after: float) -> float | None:
        bounds = (self.period.start, self.period.end) if self.period else ()
        return min((each for each in bounds if each > after), default=None)

    def when_due(self) -> None:
        period = self.period
        kind = period.kind if period and period.start <= self.meter.time < period.end else _NONE
        if kind == self.kind:
            return
        self._seconds[self.kind] = self.seconds(self.kind)
        ended, self.kind, self._since = self.kind, kind, self.meter.elapsed
        if ended:
            self.meter.emit("demand-period-ended")
        if kind:
            self.meter.emit("demand-period-started")

    def hear(self, event: Event) -> None:
        if event.name in ("clock-set", "power-up"):
            self.when_due()

    def seconds(self, kind: int) -> int:
        return self._seconds[kind] + round(self.meter.elapsed - self._since) * (kind == self.kind)

    def reduced(self, contracted: int) -> int:
        """A value of 0 is undefined, and changes nothing."""
        if self.kind == _NON_CRITICAL:
            return self.meter.objects["residual-power"].get("value").integer or contracted
        if self.kind == _CRITICAL and self.period:
            return self.period.power or contracted * (100 - self.period.decrease) // 100
        return contracted


@behaviour("demand-management-status")
class DemandManagementStatus(CosemObject):
    def read_value(self) -> Data:
        return enum(self.meter.find("demand-period-definition", DemandManagement).kind)


@behaviour("demand-management-duration")
class DemandManagementDuration(CosemObject):
    def read_value(self) -> Data:
        periods = self.meter.find("demand-period-definition", DemandManagement)
        return double_long_unsigned(periods.seconds(self.facts["kind"]))


@behaviour("power-limit")
class PowerLimit(CosemObject):
    def read_value(self) -> Data:
        objects = self.meter.objects
        rate = objects["active-tariff-1"].get("value").integer
        contracted = objects.get(f"contracted-power-t{rate}", objects["contracted-power-t1"]).get("value").integer
        return double_long_unsigned(self.meter.find("demand-period-definition", DemandManagement).reduced(contracted))


@behaviour("power-over-limit")
class PowerOverLimit(CosemObject):
    def read_value(self) -> Data:
        limit = self.meter.objects["power-limit"].get("value").integer
        return boolean(0 < limit < self.meter.metrology.now(_APPARENT_IMPORT))
