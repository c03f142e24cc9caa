"""Starts the concentrator of a case, if it is emulated, on the power line of its meters."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from urllib.parse import urlsplit

from meterbench.clients.meter import MeterAccess
from meterbench.emulators.concentrator.concentrator import SERVICE_PATH, EmulatedConcentrator
from meterbench.emulators.concentrator.events.from_meters import MeterEvents
from meterbench.emulators.concentrator.firmware.loader import ImageLoader
from meterbench.emulators.concentrator.web_service import WebService
from meterbench.emulators.faults import FAULTS
from meterbench.emulators.meter.eredes.service_node import ServiceNode
from meterbench.emulators.node_upgrade import receive_image
from meterbench.lab.equipment.rs485 import Rs485Line
from meterbench.lab.equipment.tls import Certificates
from meterbench.lab.lab_file import Device
from meterbench.lab.stimuli import Provider, provider_for
from meterbench.runner.rig import Rig, Station
from meterbench.specs.vocabulary import DEFECT
from meterbench.transports import http
from meterbench.transports.link import LinkSettings
from meterbench.transports.serial_bus import SerialBus
from meterbench.transports.tls import Tls, loopback_tls
from meterbench.transports.trace import Trace

# The states of a meter's stimuli in which its modem is not heard.
_OFF_THE_LINE = {"plc-link": "cut", "mains": "off"}


@dataclass(frozen=True)
class Substation:
    """Where a concentrator is found, and how the world acts on it."""

    link: str
    provider: Provider
    # For an emulator: the other end of the cable on its RS-485 port.
    rs485_cable: str | None = None
    # For an emulator: takes a further meter as one that has long been on its power line.
    adopt: Callable[[str, MeterAccess], None] = lambda *_: None


@dataclass(frozen=True)
class _Modem:
    """A meter's service node, as the base node reaches it."""

    station: Station

    def take(self, image: bytes) -> bool:
        nodes = [node for each in self.station.started().notifiers for node in each.meter.every(ServiceNode)]
        return bool(nodes) and nodes[0].take(image)


def tls_of(device: Device) -> Tls:
    if certificates := device.equipped_with(Certificates):
        return certificates.contexts()
    return loopback_tls() if device.emulated and device.declaration.meets("https") else Tls()


def start_concentrator(
    rig: Rig,
    device: Device,
    meters: list[Station],
    head_ends: list[tuple[str, str]],
    faults: Iterable[str] = (),
    port: int = 0,
) -> Substation:
    if device.link:
        return Substation(device.link, provider_for(device.id or "", device.stimuli, rig.timeouts))
    unrecorded, tls = Trace(rig.clock, keep=False), tls_of(device)
    on_line = [station for station in meters if not station.device.attach]
    access = {
        station.name: MeterAccess(
            LinkSettings(station.plc_link or "", station.name, unrecorded, rig.timeouts.reply),
            station.device.credentials(),
            station.device.zone,
        )
        for station in on_line
    }
    emulator = EmulatedConcentrator(device.id or "", access, head_ends, rig.clock, device.zone, device.variants, tls)
    cable = None
    if any(_bus_of(station) for station in meters):
        emulator.rs485_port, cable = _cable(rig)
    for fault in faults:
        FAULTS[fault].inject(emulator.parts())
    for station in on_line:
        station.when_started(partial(_join_power_line, rig, emulator))
    if nodes := {station.name: _Modem(station) for station in on_line}:
        emulator.part(ImageLoader).nodes_port = rig.reactor.listen(partial(receive_image, nodes))

    def stimulate(stimulus: str, state: str) -> None:
        if stimulus != DEFECT:
            emulator.stimulate(stimulus, state)
        elif not FAULTS[state].inject(emulator.parts()):
            raise LookupError(f"{device.id} cannot have the fault {state}")

    secure = (lambda connected: emulator.part(WebService).secure(connected)) if tls.server else None
    link = http.serve(rig.reactor, emulator.serve, port=port, secure=secure) + SERVICE_PATH
    return Substation(link, stimulate, cable, emulator.meters.adopt)


def _bus_of(station: Station) -> Rs485Line | None:
    line = station.device.equipped_with(Rs485Line)
    return line if station.device.attach == "rs485" and line and line.port else None


def _cable(rig: Rig) -> tuple[str, str]:
    """Two pseudo-terminals, of which each gives out what the other is given."""
    one, other = rig.reactor.new_terminal(), rig.reactor.new_terminal()
    rig.reactor.watch(one.descriptor, lambda: other.write(one.read()))
    rig.reactor.watch(other.descriptor, lambda: one.write(other.read()))
    return one.path, other.path


def attachments(rig: Rig, stack: ExitStack, meters: list[Station], cable: str | None = None) -> dict[str, str]:
    """The link at which the concentrator is to find each meter that has `attach`. It opens their RS-485 ports."""
    links: dict[str, str] = {}
    buses: dict[tuple[str, int], list[tuple[str, int]]] = {}
    for station in meters:
        if station.device.attach and station.plc_link:
            links[station.name] = station.plc_link
            if bus := _bus_of(station):
                tap = urlsplit(station.plc_link)
                links[station.name] = f"hdlc+serial://?{tap.query}"
                buses.setdefault((cable or bus.port or "", bus.baud), []).append((tap.hostname or "", tap.port or 0))
    for (port, baud), taps in buses.items():
        stack.enter_context(SerialBus(port, baud, taps, rig.reactor.crashes))
    return links


def _join_power_line(rig: Rig, emulator: EmulatedConcentrator, station: Station) -> None:
    station.watchers.append(partial(_keep_alive, emulator, station))
    for notifier in station.notifiers:
        notifier.port = rig.reactor.listen(partial(emulator.part(MeterEvents).listen_to, station.name))
    if station.world:
        _keep_alive(emulator, station)


def _keep_alive(emulator: EmulatedConcentrator, station: Station) -> None:
    heard = all(station.world.get(stimulus) != state for stimulus, state in _OFF_THE_LINE.items())
    emulator.meters.link_changed(station.name, heard)
