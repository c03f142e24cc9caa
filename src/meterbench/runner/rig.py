"""Starts what one case needs: the emulators, if the device is emulated, and the bench's own servers."""

import ssl
from collections.abc import Iterable
from contextlib import ExitStack, closing
from functools import partial

from meterbench.clients.hdlc_tap import HdlcTap
from meterbench.clients.head_end import HeadEnd, HeadEndAddress
from meterbench.clients.tap import Tap
from meterbench.clock import Clock, VirtualClock, WallClock
from meterbench.emulators.concentrator.concentrator import EmulatedConcentrator
from meterbench.emulators.faults import FAULTS, Fault
from meterbench.emulators.meter.courier import Courier
from meterbench.emulators.meter.eredes.notifications import EventNotifier
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.ports import DlmsPort, LinkServer, serve_dlms, serve_han
from meterbench.emulators.meter.push import PushSetup
from meterbench.lab.equipment.rs485 import Rs485Line
from meterbench.lab.lab_file import Device, HdlcTimeouts, Listener, Timeouts
from meterbench.lab.stimuli import provider_for
from meterbench.protocols.dlms.security import Keys
from meterbench.protocols.stg.criteria import Criteria
from meterbench.runner.meter_stock import new_meter
from meterbench.runner.station import Bystander
from meterbench.runner.station import Station as Station
from meterbench.specs.vocabulary import DEFECT
from meterbench.transports.dial_in import Switchboard
from meterbench.transports.reactor import LOOPBACK, Reactor
from meterbench.transports.trace import Trace
from meterbench.transports.transit import Transit

# On the wall clock, the meters under a concentrator capture this often, so that its tasks take minutes.
QUICK_CAPTURE_SECONDS = 10


def part_kinds(device: Device) -> set[type]:
    """The classes of the emulator's parts, which tell the faults that it can have."""
    if not device.emulated:
        return set()
    if device.declaration.is_concentrator:
        return set(map(type, EmulatedConcentrator("", {}, [], VirtualClock(), device.zone).parts()))
    meter = EmulatedMeter(device, VirtualClock())
    return set(map(type, [*meter.parts(), *DlmsPort(meter, device).parts()]))


def takes_fault(device: Device, fault: Fault) -> bool:
    return fault.fits(part_kinds(device))


def _keys_of(meter: Device) -> Keys | None:
    management = meter.credentials().get("management")
    return management.keys if management else None


class Rig:
    def __init__(self, stack: ExitStack, trace: Trace, timeouts: Timeouts) -> None:
        self.reactor = stack.enter_context(Reactor(served_by_callers=isinstance(trace.clock, VirtualClock)))
        stack.callback(trace.clock.stop)
        self.clock: Clock = trace.clock
        self.head_end: HeadEnd | None = None
        self._stack, self._trace, self.timeouts = stack, trace, timeouts

    def crashes(self) -> list[Exception]:
        """What went wrong in the bench's own threads."""
        servers = self.head_end.ftp_servers if self.head_end else []
        return [
            *self.reactor.crashes,
            *self.clock.crashes,
            *(crash for each in servers for crash in each.crashes),
        ]

    def meter(
        self,
        name: str,
        device: Device,
        faults: Iterable[str] = (),
        port: int = 0,
        below: bool = False,
        han: bool = True,
        start: float | None = None,
    ) -> Station:
        if not device.emulated:
            provider = provider_for(name, device.stimuli, self.timeouts)
            push_port = device.push.serial_port if device.push else None
            return Station(name, device, device.link, device.han.link, device.link, provider, push_port=push_port)
        quick = below and isinstance(self.clock, WallClock)
        meter = new_meter(device, self.clock, faults, QUICK_CAPTURE_SECONDS if quick else None, start)
        dlms_port = DlmsPort(meter, device)
        for fault in faults:
            FAULTS[fault].inject([*meter.parts(), *dlms_port.parts()])

        def stimulate(stimulus: str, state: str) -> None:
            if stimulus != DEFECT:
                meter.stimulate(stimulus, state)
                station.world[stimulus] = state
                for watcher in station.watchers:
                    watcher()
            elif not FAULTS[state].inject(meter.parts()):
                raise LookupError(f"{name} cannot have the fault {state}")

        if dlms_port.dials and not port:
            port = self._stack.enter_context(closing(Switchboard(dlms_port.host, 0))).port
        link = dlms_port.serve(self.reactor, port)
        plc_link = serve_dlms(meter, self.reactor, plc=True) if below else None
        if below and device.attach == "rs485":
            address = (device.equipped_with(Rs485Line) or Rs485Line()).address
            bus = LinkServer(meter, f"hdlc+tcp://{LOOPBACK}?physical={address}", HdlcTimeouts())
            plc_link = bus.serve(self.reactor)
        station = Station(name, device, link, serve_han(meter, self.reactor) if han else None, plc_link, stimulate)
        if isinstance(self.clock, VirtualClock):
            station.transit, station.push_transit = dlms_port.transit, Transit()
        self._connect_pushes(meter, station)
        station.notifiers = meter.every(EventNotifier)
        for component in meter.components:
            station.places |= component.serve(self.reactor)
        return station

    def _connect_pushes(self, meter: EmulatedMeter, station: Station) -> None:
        push = station.device.push
        terminal = self.reactor.new_terminal() if push and push.transport == "serial" else None
        station.push_port = terminal.path if terminal else None
        for each in meter.objects.values():
            if isinstance(each, PushSetup):
                each.courier = Courier(terminal, station.push_transit, self.timeouts.reply)

    def meter_below(self, concentrator: str, device: Device, faults: Iterable[str] = (), han: bool = False) -> Station:
        """A concentrator's meter. If it is tapped, its `plc_link` leads through the tap."""
        station = self.meter(device.id or "", device, faults, below=True, han=han)
        if station.plc_link and (device.emulated or device.tap):
            where = device.tap or Listener()
            between = (self.reactor, self._trace, (concentrator, station.name), station.plc_link, _keys_of(device))
            if device.attach == "rs485":
                station.tap = HdlcTap(*between, lambda: station.world.get("plc-link") == "cut")
            else:
                station.tap = Tap(*between)
            station.plc_link = station.tap.listen(where.address, where.port)
        return station

    def bystander(self, concentrator: str, device: Device) -> Station:
        """A concentrator's meter that the case does not use. Most are never called, and so need not be made."""
        if not (device.emulated and isinstance(self.clock, VirtualClock)) or device.attach or device.tap:
            return self.meter_below(concentrator, device)
        name = device.id or ""
        start = partial(self.meter, name, device, below=True, han=False, start=self.clock.now())
        station = Bystander(name, device, start)
        station.tap = Tap(
            self.reactor, self._trace, (concentrator, name), lambda: station.started().plc_link or "", _keys_of(device)
        )
        station.plc_link = station.tap.listen(LOOPBACK, 0)
        return station

    def start_head_end(self, name: str, device: Device, tls: ssl.SSLContext | None = None) -> HeadEnd:
        settings = device.head_end
        password = settings.ftp_password.get_secret_value().decode()
        address = HeadEndAddress(
            settings.address, settings.soap_port, tuple(settings.ftp_ports), settings.ftp_user, password, tls
        )
        criteria = Criteria(settings.schemas, device.zone if device.timezone else None)
        self.head_end = HeadEnd(self._stack, self.reactor, self._trace, name, address, criteria)
        return self.head_end
