"""The USB port in HAN mode: its status, and the push that waits for a poll (appendix 5)."""

from dataclasses import replace
from datetime import datetime, timedelta

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.courier import unnumbered_frames
from meterbench.emulators.meter.energa.ports import PortMatrix
from meterbench.emulators.meter.further_ports import FurtherPort
from meterbench.emulators.meter.hdlc_port import HdlcPort
from meterbench.emulators.meter.hdlc_station import HdlcStation, Line
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.emulators.meter.ports import LinkServer
from meterbench.emulators.meter.push import PushSetup
from meterbench.emulators.meter.wrapper_layer import MANAGEMENT_LOGICAL_DEVICE
from meterbench.lab.lab_file import HdlcTimeouts
from meterbench.protocols.dlms import hdlc
from meterbench.protocols.dlms.data import Data, enum, structure
from meterbench.protocols.dlms.date_time import UNSPECIFIED, DateTime
from meterbench.protocols.dlms.hdlc import HdlcFrame
from meterbench.protocols.dlms.profile import read_columns
from meterbench.protocols.dlms.recurrence import Recurrence, TimePattern, read_execution_times
from meterbench.protocols.dlms.services import AccessResult, DataNotification
from meterbench.protocols.dlms.typed_values import typed
from meterbench.protocols.dlms.wrapper import WrapperFrame
from meterbench.transports.reactor import Reactor

_PERIODIC = 6
_DAY = 86400
# The status, and for a supported device the test ids of pid.codes, with class CDC and subclass ACM.
_USB_STATUS = {"removed": [0] * 8, "supported": [1, 0x1209, 1, 0x100, 0, 2, 2, 1], "unknown": [2] + [0] * 7}


@behaviour("energa-usb-status")
class UsbStatus(CosemObject):
    def device(self) -> str:
        return self.meter.state_of("usb-device")

    def read_value(self) -> Data:
        return typed(self.spec.types["value"], _USB_STATUS[self.device()])


@behaviour("energa-han-push")
class HanPush(PushSetup):
    """The newest push waits until the gateway gives the meter the right to talk."""

    waiting: bytes | None = None

    def write_push_object_list(self, value: Data) -> None:
        if len(value.items) > self.most_objects():
            raise Denied(AccessResult.OTHER_REASON)
        super().write_push_object_list(value)

    def most_objects(self) -> int:
        return int(self.facts["most_objects"])

    def values(self) -> list[Data]:
        return [self.value_of(column) for column in read_columns(self.get("push_object_list"))]

    def trigger(self) -> None:
        values = structure(*self.values())
        now = DateTime.at(self.meter.time, self.meter.zone).to_bytes()
        self.waiting = DataNotification(self.next_invoke_id(), now, values).encode()

    def is_released_by(self, frame: HdlcFrame, connected: bool) -> bool:
        empty_ui = frame.kind == "ui" and not frame.information
        return frame.last and (empty_ui or (connected and frame.kind == "rr"))

    def release(self) -> list[HdlcFrame]:
        waiting, self.waiting = self.waiting, None
        if waiting is None:
            return []
        return unnumbered_frames(WrapperFrame(MANAGEMENT_LOGICAL_DEVICE, self.client_address, self.protect(waiting)))


def _seconds(period: TimePattern) -> int:
    """0 if it is no period."""
    match period:
        case (hours, 0, 0, 0) if hours <= _DAY // 3600:
            return hours * 3600
        case (hours, minutes, 0, 0) if hours == UNSPECIFIED and minutes < 60:
            return minutes * 60
        case (hours, minutes, seconds, 0) if hours == minutes == UNSPECIFIED and seconds < 60:
            return seconds
    return 0


@behaviour("energa-periodic-schedule")
class PeriodicSchedule(CosemObject):
    """Type 6: each time is a period, counted from midnight. Its fact `triggers` names the push setup."""

    times: tuple[Recurrence, ...] = ()

    def read_type(self) -> Data:
        return enum(_PERIODIC)

    def write_execution_time(self, value: Data) -> None:
        times = tuple(read_execution_times(value))
        if not all(_seconds(each.time_of_day) for each in times):
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["execution_time"], self.times = value, times

    def next_due(self, after: float) -> float | None:
        now = datetime.fromtimestamp(after, self.meter.zone).replace(tzinfo=None)
        walls = (wall for each in self.times if (wall := self.next_wall(each, now)))
        return min((after + (wall - now).total_seconds() for wall in walls), default=None)

    def next_wall(self, entry: Recurrence, now: datetime) -> datetime | None:
        period = timedelta(seconds=_seconds(entry.time_of_day))
        for day in entry.days.days_from(now.date()):
            midnight = datetime(day.year, day.month, day.day)
            wall = midnight + max((now - midnight) // period + 1, 0) * period
            if wall.date() == day:
                return wall
        return None

    def when_due(self) -> None:
        self.meter.find(self.facts["triggers"], HanPush).trigger()

    def hear(self, event: Event) -> None:
        if event.name == "zone-changed":
            self.meter.reschedule(self)


class _UsbStation(HdlcPort):
    def receive(self, line: Line, content: bytes) -> bytes:
        plugged = self.meter.state_of("usb-device") == "supported"
        return super().receive(line, content) if plugged and self.meter.every(PortMatrix)[0].is_open("usb") else b""

    def answer(self, line: Line, frame: HdlcFrame) -> list[HdlcFrame]:
        push, connected = self.meter.find("han-push", HanPush), frame.source in line.connections
        replies, ours = super().answer(line, frame), self.is_own(frame.destination)
        if not (ours and frame.source.upper == push.client_address and push.is_released_by(frame, connected)):
            return replies
        frames = [replace(each, source=self.address) for each in push.release()]
        if frames and not connected:
            return [*frames[:-1], replace(frames[-1], control=hdlc.control("ui"))]
        return frames + replies


class _UsbServer(LinkServer):
    def __init__(self, meter: EmulatedMeter, link: str, timeouts: HdlcTimeouts, port_name: str) -> None:
        super().__init__(meter, link, timeouts, port_name=port_name)
        assert isinstance(self._layer, HdlcStation)
        self._layer = _UsbStation(meter, self._layer.address, timeouts)


@behaviour("energa-usb-port")
class UsbPort(FurtherPort):
    def serve(self, reactor: Reactor) -> dict[str, str]:
        timeouts = HdlcTimeouts(inactivity=self.inactivity_timeout())
        return {
            self.facts["name"]: _UsbServer(self.meter, self.facts["link"], timeouts, self.facts["port"]).serve(reactor)
        }
