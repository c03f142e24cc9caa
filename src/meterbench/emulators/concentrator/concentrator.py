"""The emulated concentrator: its parts, and how they find each other."""

from collections.abc import Callable, Collection
from datetime import tzinfo
from typing import Any, TypeVar, cast

from meterbench.clients.meter import MeterAccess
from meterbench.clock import Clock
from meterbench.emulators.concentrator.downlink import Downlink
from meterbench.emulators.concentrator.jobs import JobRunner
from meterbench.emulators.concentrator.meter_table import MeterTable
from meterbench.emulators.concentrator.orders import Orders
from meterbench.emulators.concentrator.own_clock import OwnClock
from meterbench.emulators.concentrator.parts import Kind, Part, Route, part_classes, routes
from meterbench.emulators.concentrator.pointers import Pointers
from meterbench.emulators.concentrator.power import Power
from meterbench.emulators.concentrator.queue import Queue
from meterbench.emulators.concentrator.requests import Requests
from meterbench.emulators.concentrator.seasons import Seasons
from meterbench.emulators.concentrator.settings import Settings
from meterbench.emulators.concentrator.store import Store
from meterbench.emulators.concentrator.tasks import Tasks
from meterbench.emulators.concentrator.uplink import Uplink
from meterbench.emulators.concentrator.web_service import WebService
from meterbench.transports import http
from meterbench.transports.tls import Tls

SERVICE_PATH = "/WS_DC/WS_DC.asmx"
_Part = TypeVar("_Part", bound=Part)


class EmulatedConcentrator:
    def __init__(
        self,
        device_id: str,
        meters: dict[str, MeterAccess],
        head_ends: list[tuple[str, str]],
        clock: Clock,
        zone: tzinfo,
        variants: Collection[str] = (),
        tls: Tls | None = None,
    ) -> None:
        """`meters` are those on its power line. `head_ends` holds the SOAP and FTP URLs that each is first set to."""
        self.id, self.clock, self.zone, self.variants = device_id, OwnClock(clock), zone, frozenset(variants)
        self.power_line, self.first_head_ends, self.tls = dict(meters), head_ends, tls or Tls()
        # The device name of its own RS-485 port, if a meter is wired to that.
        self.rs485_port: str | None = None
        # The state of each stimulus that the concentrator itself has had.
        self.world: dict[str, str] = {}
        self.jobs = JobRunner(clock)
        self._parts = {each: each(self) for each in part_classes()}
        self._started: set[type[Part]] = set()
        self.all_parts = list(self._parts.values())
        self.settings = self.part(Settings)
        self.meters = self.part(MeterTable)
        self.queue = self.part(Queue)
        self.store = self.part(Store)
        self.pointers = self.part(Pointers)
        self.downlink = self.part(Downlink)
        self.uplink = self.part(Uplink)
        self.requests = self.part(Requests)
        self.orders = self.part(Orders)
        self.tasks = self.part(Tasks)
        self.power = self.part(Power)
        for each in self._parts:
            self.part(each)

    def part(self, kind: type[_Part]) -> _Part:
        if kind not in self._started:
            self._started.add(kind)
            self._parts[kind].start()
        return cast(_Part, self._parts[kind])

    def parts(self) -> list[object]:
        """All that a fault can take hold of."""
        return [*self.all_parts, *(component for part in self.all_parts for component in part.components())]

    def route(self, kind: Kind, name: str) -> Route | None:
        found = routes().get((kind, name))
        return found[0] if found else None

    def handler(self, kind: Kind, name: str) -> Callable[..., Any]:
        _, part, method = routes()[kind, name]
        return cast(Callable[..., Any], getattr(self._parts[part], method))

    def timestamp(self, moment: float | None = None) -> str:
        return self.part(Seasons).timestamp(self.clock.now() if moment is None else moment)

    def log(self, group: int, code: int, *details: str) -> None:
        """An event of annex E, with its D1 and D2."""
        for part in self.all_parts:
            part.event_logged(group, code, details)

    def count_traffic(self, received: int = 0, sent: int = 0) -> None:
        for part in self.all_parts:
            part.traffic(received, sent)

    def stimulate(self, stimulus: str, state: str) -> None:
        def apply() -> None:
            self.world[stimulus] = state
            for part in self.all_parts:
                part.stimulated(stimulus, state)

        self.jobs.interrupt(apply)

    def serve(self, request: http.Request) -> http.Response:
        return self.part(WebService).serve(request)
