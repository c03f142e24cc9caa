"""Push setup (class 40): when a DataNotification is sent, what it holds, and how often it is tried."""

import random
import threading
from collections import deque
from dataclasses import dataclass
from functools import partial

from meterbench.clients.association import Credentials
from meterbench.emulators.meter.application import MAX_PDU_SIZE
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.courier import Courier, unnumbered_frames
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.protocols.dlms.data import NULL, Data, array, structure
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.general_blocks import unconfirmed_blocks
from meterbench.protocols.dlms.objects import PushTransport
from meterbench.protocols.dlms.profile import Column, read_columns
from meterbench.protocols.dlms.push_route import IpAddress, PushRoute
from meterbench.protocols.dlms.services import AccessResult, DataNotification
from meterbench.protocols.dlms.windows import Window, next_edge, read_windows
from meterbench.protocols.dlms.wrapper import WrapperFrame

_LOGICAL_DEVICE = 1
_INVOKE_IDS = 1 << 24
_MOST_WAITING = 32
_OVER_IP = (PushTransport.TCP, PushTransport.UDP)


@dataclass
class Errand:
    notification: bytes
    attempts: int = 0


@behaviour("push-setup", classes=[40])
class PushSetup(CosemObject):
    """Its facts: `pushes`, the first object list, `client`, who gets it, and `on`, its triggers.

    A trigger is an event, or "stimulus=state".
    """

    courier = Courier()

    def start(self) -> None:
        sources = (self.meter.resolve(reference) for reference in self.facts.get("pushes", ()))
        pushed = array(Column(source.spec.attribute(name)).to_data() for source, name in sources)
        self.stored.setdefault("push_object_list", pushed)
        self._awaiting_window: deque[Errand] = deque(maxlen=_MOST_WAITING)
        self._leaving: deque[Errand] = deque()
        self._sending = threading.Lock()
        self._chance = random.Random(self.meter.id)

    @property
    def client(self) -> Credentials:
        names = (self.facts.get("client"), "pre-established", "management")
        return next((self.meter.clients[name] for name in names if name in self.meter.clients), Credentials(1))

    @property
    def client_address(self) -> int:
        return self.client.address

    @property
    def route(self) -> PushRoute:
        return PushRoute.from_data(self.get("send_destination_and_method"))

    @property
    def windows(self) -> list[Window]:
        return read_windows(self.get("communication_window"))

    def write_push_object_list(self, value: Data) -> None:
        read_columns(value)
        self.stored["push_object_list"] = value

    def write_communication_window(self, value: Data) -> None:
        if not all(window.is_possible for window in read_windows(value)):
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["communication_window"] = value
        self.when_due()

    def do_push(self, value: Data | None) -> None:
        self.trigger()

    def hear(self, event: Event) -> None:
        name = f"{event['stimulus']}={event['state']}" if event.name == "stimulus" else event.name
        if name in self.facts.get("on", ()):
            self.trigger()
        elif event.name in ("clock-set", "power-up"):
            self.when_due()

    def trigger(self) -> None:
        if self.has_destination():
            now = DateTime.at(self.meter.time, self.meter.zone)
            notification = DataNotification(self.next_invoke_id(), now.to_bytes(), structure(*self.values()))
            self._start(Errand(notification.encode()))

    def has_destination(self) -> bool:
        route = self.route
        return bool(route.destination) or route.transport is PushTransport.HDLC

    def next_invoke_id(self) -> int:
        self.meter.application.notifications += 1
        return self.meter.application.notifications % _INVOKE_IDS

    def values(self) -> list[Data]:
        return [self.value_of(column) for column in read_columns(self.get("push_object_list"))]

    def value_of(self, column: Column) -> Data:
        """Null-data stands for what the meter does not have, or keeps from the management client."""
        try:
            source, name = self.meter.locate(column.attribute)
            value = source.get(name) if "r" in source.spec.rights_of("management", name) else NULL
        except Denied:
            return NULL
        items = value.value if isinstance(value.value, tuple) else ()
        return value if not column.element else items[column.element - 1] if column.element <= len(items) else NULL

    def is_in_window(self) -> bool:
        windows = self.windows
        return not windows or any(each.is_open(self.meter.time, self.meter.zone) for each in windows)

    def next_due(self, after: float) -> float | None:
        return next_edge(self.windows, after, self.meter.zone) if self._awaiting_window else None

    def when_due(self) -> None:
        while self._awaiting_window and self.is_in_window():
            self._start(self._awaiting_window.popleft())

    def start_delay(self) -> float:
        return self._chance.uniform(0, self.get("randomisation_start_interval").integer)

    def may_retry(self, errand: Errand) -> bool:
        return errand.attempts <= self.get("number_of_retries").integer

    def retry_delay(self) -> float:
        return self.get("repetition_delay").integer

    def protect(self, notification: bytes) -> bytes:
        return self.meter.security.protect(notification, self.client, general=True)

    def messages(self, protected: bytes) -> list[bytes]:
        if len(protected) <= MAX_PDU_SIZE:
            return [protected]
        return [block.encode() for block in unconfirmed_blocks(protected, MAX_PDU_SIZE)]

    def endpoint(self, route: PushRoute) -> tuple[IpAddress, int]:
        return route.endpoint()

    def deliver(self, frames: list[WrapperFrame], route: PushRoute) -> None:
        """Raises OSError or ValueError if the push did not leave."""
        if route.transport in _OVER_IP:
            self.courier.send_ip(frames, route.transport, *self.endpoint(route))
        elif route.transport is PushTransport.HDLC:
            self.courier.send_serial(b"".join(each.encode() for frame in frames for each in unnumbered_frames(frame)))
        else:
            with self.meter.awake():
                self.meter.emit("push-for-other-transport", frames=frames, route=route)

    def can_reach(self, route: PushRoute) -> bool:
        if route.transport in _OVER_IP and not self.meter.application.online:
            self.meter.emit("connection-wanted")
        return route.transport not in _OVER_IP or self.meter.application.online

    def _start(self, errand: Errand) -> None:
        delay = self.start_delay() if self.is_in_window() and not errand.attempts else 0
        if delay:
            self.meter.after(delay, partial(self._attempt, errand))
        else:
            self._attempt(errand)

    def _attempt(self, errand: Errand) -> None:
        if not self.is_in_window():
            self._awaiting_window.append(errand)
            self.meter.reschedule(self)
            return
        errand.attempts += 1
        if not self.can_reach(self.route):
            self._failed(errand)
            return
        self._leaving.append(errand)
        # Not here, since the thread that serves a request may also be the listener's.
        self.meter.clock.call_later(0, self._send_next)

    def _send_next(self) -> None:
        with self._sending:
            with self.meter.awake():
                errand, route = self._leaving.popleft(), self.route
                messages = self.messages(self.protect(errand.notification))
            try:
                self.deliver([WrapperFrame(_LOGICAL_DEVICE, self.client_address, each) for each in messages], route)
            except (OSError, ValueError):
                with self.meter.awake():
                    self._failed(errand)

    def _failed(self, errand: Errand) -> None:
        if self.may_retry(errand):
            self.meter.after(self.retry_delay(), partial(self._attempt, errand))
