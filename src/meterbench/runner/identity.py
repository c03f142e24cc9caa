"""What a device says of itself, for the first page of the report."""

import re
from collections.abc import Iterable
from contextlib import ExitStack, closing, suppress

from meterbench.clients.changes import Changes
from meterbench.clients.errors import DeviceError
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.clock import VirtualClock, WallClock
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.protocols.dlms.data import Data
from meterbench.results.text import harmless
from meterbench.runner.rig import Rig
from meterbench.specs.obis import Attribute, Obis
from meterbench.transports.errors import LinkError
from meterbench.transports.link import LinkSettings
from meterbench.transports.trace import Entry, Trace
from meterbench.user_input import UsageError

_METER = {
    "logical device name": "0.0.42.0.0.255",
    "serial number": "0.0.96.1.0.255",
    "firmware": "1.0.0.2.0.255",
    "firmware of module 1": "1.1.0.2.0.255",
    "firmware of module 2": "1.2.0.2.0.255",
    "firmware, abstract object": "0.0.0.2.0.255",
}
# The fields of S12.
_CONCENTRATOR = {"id": r"<Cnc\b[^>]*\bId", "model": "Mod", "year": "Af", "type": "Te", "firmware": "Vf"}
_LENGTH = 80


def identity_of_meter(name: str, device: Device, timeouts: Timeouts) -> dict[str, str]:
    with ExitStack() as stack, suppress(UsageError):
        trace = Trace(VirtualClock() if device.emulated else WallClock(), keep=False)
        station = Rig(stack, trace, timeouts).meter(name, device)
        if station.link and device.credentials():
            link = LinkSettings(station.link, name, trace, timeouts.reply, server_address=device.server_address)
            access = MeterAccess(link, device.credentials(), device.zone)
            return read_identity(stack.enter_context(closing(Meter(access, Changes(())))))
    return {}


def read_identity(meter: Meter) -> dict[str, str]:
    """As much as the public client can read, and if that lacks the firmware, the client with the most rights."""
    identity: dict[str, str] = {}
    with suppress(DeviceError, LinkError):
        for client in dict.fromkeys(each for each in ("public", meter.best_client) if each in meter.clients):
            for label, code in _METER.items() if "firmware" not in identity else ():
                if label not in identity:
                    value = meter.client_named(client).read(Attribute(1, Obis.parse(code), 2)).result
                    identity |= {label: _shown(value.plain())} if isinstance(value, Data) and value.value else {}
    return identity


def identity_in(entries: Iterable[Entry]) -> dict[str, str]:
    """A concentrator's, if a case had it send its S12."""
    texts = (each.payload or each.content.decode(errors="replace") for each in entries if "S12" in each.note)
    report = next((text for text in texts if "<S12 " in text), "")
    found = {label: re.search(rf'(?<!\w){field}="([^"]*)"', report) for label, field in _CONCENTRATOR.items()}
    return {label: _shown(each[1]) for label, each in found.items() if each}


def _shown(value: object) -> str:
    return harmless(str(value)[:_LENGTH])
