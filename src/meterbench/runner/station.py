"""A meter of a case: its links, and how the world acts on it."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from meterbench.clients.tap import Tap
from meterbench.emulators.meter.eredes.notifications import EventNotifier
from meterbench.lab.lab_file import Device
from meterbench.lab.stimuli import Provider
from meterbench.transports.transit import Transit


@dataclass
class Station:
    """Where a meter is found. `plc_link` is the port that a concentrator uses."""

    name: str
    device: Device
    link: str | None
    han_link: str | None
    plc_link: str | None
    provider: Provider
    tap: Tap | None = None
    # The serial port on which it pushes.
    push_port: str | None = None
    # With an emulator on the virtual clock: the bytes on their way to it, and those of its pushes.
    transit: Transit | None = None
    push_transit: Transit | None = None
    # The further ports of an emulator, by name.
    places: dict[str, str] = field(default_factory=dict)
    # The state of each stimulus that an emulator has had, and who is told of a change.
    world: dict[str, str] = field(default_factory=dict)
    watchers: list[Callable[[], object]] = field(default_factory=list)
    # The parts of an emulator that call its concentrator.
    notifiers: list[EventNotifier] = field(default_factory=list)

    def started(self) -> "Station":
        return self

    def when_started(self, action: Callable[["Station"], object]) -> None:
        action(self)


class Bystander(Station):
    """An emulated meter that is only a tap until it is first called. `started` gives its links."""

    def __init__(self, name: str, device: Device, start: Callable[[], Station]) -> None:
        super().__init__(name, device, None, None, None, lambda *change: self.started().provider(*change))
        self._start, self._lock = start, threading.Lock()
        self._actions: list[Callable[[Station], object]] = []
        self._station: Station | None = None

    def started(self) -> Station:
        with self._lock:
            if self._station is None:
                self._station = self._start()
                for action in self._actions:
                    action(self._station)
            return self._station

    def when_started(self, action: Callable[[Station], object]) -> None:
        if self._station:
            action(self._station)
        self._actions.append(action)
