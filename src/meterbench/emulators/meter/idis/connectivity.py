"""Auto connect (IDIS 8.3): when the meter is on its IP network."""

from functools import cached_property

from meterbench.emulators.meter.agenda import Timer
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.idis.modem import MeterModem
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.protocols.dlms.connectivity import ConnectMode
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.dlms.windows import Window, next_edge, read_windows

_NEVER = float("-inf")
_WITH_WINDOW = (ConnectMode.IN_WINDOW, ConnectMode.IN_WINDOW_OR_ON_DEMAND)
_ON_DEMAND = (ConnectMode.IN_WINDOW_OR_ON_DEMAND, ConnectMode.ON_DEMAND)
_USUAL_TIMEOUT = 180


@behaviour("idis-auto-connect")
class AutoConnect(CosemObject):
    """A connection that the mode no longer asks for stays until it has been idle for the inactivity timeout."""

    _demanded = _NEVER
    _idle_timer: Timer | None = None

    @property
    def mode(self) -> ConnectMode:
        return ConnectMode(self.get("mode").integer)

    @property
    def windows(self) -> list[Window]:
        return read_windows(self.get("calling_window"))

    @cached_property
    def modem(self) -> MeterModem | None:
        return next(iter(self.meter.every(MeterModem)), None)

    def write_mode(self, value: Data) -> None:
        if not ConnectMode(value.integer).defined:
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["mode"] = value
        self.review()

    def write_calling_window(self, value: Data) -> None:
        if not all(window.is_possible for window in read_windows(value)):
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["calling_window"] = value
        self.review()

    def do_connect(self, value: Data | None) -> None:
        self.demand()

    def hear(self, event: Event) -> None:
        if event.name in ("wake-up", "connection-wanted"):
            self.demand()
        elif event.name == "power-up":
            self.restart()
        elif event.name in ("clock-set", "modem-changed"):
            self.review()

    def next_due(self, after: float) -> float | None:
        return next_edge(self.windows, after, self.meter.zone) if self.mode in _WITH_WINDOW else None

    def when_due(self) -> None:
        self.review()

    def restart(self) -> None:
        application = self.meter.application
        application.online, application.last_remote_traffic, self._demanded = False, _NEVER, _NEVER
        self.review()

    def demand(self) -> None:
        if self.connects_on_demand():
            self._demanded = self.meter.elapsed
            self.review()

    def connects_on_demand(self) -> bool:
        return self.mode in _ON_DEMAND

    def is_scheduled(self) -> bool:
        now, zone = self.meter.time, self.meter.zone
        in_window = self.mode in _WITH_WINDOW and any(window.is_open(now, zone) for window in self.windows)
        return in_window or self.mode is ConnectMode.ALWAYS

    def last_use(self) -> float:
        application = self.meter.application
        return max(self._demanded, application.last_remote_traffic if application.online else _NEVER)

    def review(self) -> None:
        application = self.meter.application
        if self._idle_timer:
            self._idle_timer.cancel()
        remaining = self.last_use() + (application.inactivity_timeout or _USUAL_TIMEOUT) - self.meter.elapsed
        scheduled, held = self.is_scheduled(), round(remaining, 3) > 0
        if held and not scheduled:
            self._idle_timer = self.meter.after(remaining, self.review)
        wanted = (scheduled or held) and (self.modem is None or self.modem.carries_ip)
        if wanted and not application.online:
            self.go_online()
        elif application.online and not wanted:
            self.go_offline()

    def go_online(self) -> None:
        self.meter.application.online = True
        if self.modem:
            self.modem.report("pdp-context-established")
        self.announce()

    def announce(self) -> None:
        self.meter.emit("network-connected")

    def go_offline(self) -> None:
        self.meter.application.online = False
        self.meter.application.lose_network()
        if self.modem:
            self.modem.report("pdp-context-destroyed")
