"""The breaker (class 75), and the limiter of the 15-minute power."""

from meterbench.emulators.meter.agenda import Timer
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.demand import DemandRegister
from meterbench.emulators.meter.disconnector import Disconnector, Transition
from meterbench.emulators.meter.objects import Component, Event
from meterbench.emulators.meter.session import LOCAL
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.objects import ControlState

_IMPORT = 1
_COMMANDED_RELEASES = ("remote-release", "optical-release")


@behaviour("energa-breaker")
class EnergaBreaker(Disconnector):
    """The port of a command decides which transition it asks for."""

    _delay: Timer | None = None

    def way(self) -> str:
        return "optical" if self.meter.session and self.meter.session.port == LOCAL else "remote"

    def do_remote_disconnect(self, value: Data | None) -> None:
        self.trigger(f"{self.way()}_disconnect")

    def do_remote_reconnect(self, value: Data | None) -> None:
        self.trigger(f"{self.way()}_reconnect")

    def transition(self, trigger: str, mode: int) -> Transition | None:
        found = super().transition(trigger, mode)
        if found and found.event in _COMMANDED_RELEASES and "energa-direct-reconnection" in self.meter.variants:
            return Transition(ControlState.CONNECTED, found.event.replace("release", "connection"))
        return found

    def move(self, state: ControlState, event: str) -> None:
        self.stop_delay()
        super().move(state, event)
        if event == "limiter-disconnection":
            self._delay = self.meter.after(self.delay(), lambda: self.trigger("delay_ended"))

    def delay(self) -> float:
        return self.meter.objects["reconnection-delay"].get("value").integer

    def stop_delay(self) -> None:
        if self._delay:
            self._delay.cancel()


@behaviour("energa-limiter")
class PowerLimiter(Component):
    """Each zone has its limit. It acts once in a period, so that a consumer who reconnects is not cut off at once."""

    # Before the calendar, since a period that ends at a switching time belongs to the old zone.
    rank = 60
    _acted_in: float | None = None

    def start(self) -> None:
        self.demand = self.meter.find("active-import-demand", DemandRegister)

    def limit(self) -> int | None:
        holder = self.meter.objects.get(f"power-limit-{self.meter.metrology.rates[1].active}")
        return (holder and holder.get("value").integer) or None

    def hear(self, event: Event) -> None:
        if event.name in ("power-limit-changed", "calendar-activated", "supply-switched"):
            self.meter.reschedule(self)
        if event.name == "supply-switched" and "energa-limiter-acts-again" in self.meter.variants:
            self._acted_in = None
            self.meter.after(1, self.when_due)

    def next_due(self, after: float) -> float | None:
        limit, period = self.limit(), self.demand.period
        if limit is None and not any(self.meter.objects[f"power-limit-{n}"].get("value").integer for n in (1, 2, 3, 4)):
            return None
        end, power = (after // period + 1) * period, self.meter.metrology.now(_IMPORT)
        if limit is None or not power or self._acted_in == end or "energa-limiter-at-period-end" in self.meter.variants:
            return end
        return min(end, after + max((limit - self.demand.current_average()) * period / power, 0) + 1)

    def when_due(self) -> None:
        limit, end = self.limit(), -(-self.meter.time // self.demand.period) * self.demand.period
        if limit is not None and self._acted_in != end and self.power() > limit:
            self._acted_in = end
            self.meter.find("breaker", EnergaBreaker).trigger("limit_exceeded")

    def power(self) -> float:
        if self.meter.time % self.demand.period:
            return self.demand.current_average()
        return self.demand.read_last_average_value().integer
