"""Starts the many meters of an emulated substation. Each has one port, and no tap."""

import contextlib
import sys
from itertools import cycle

from meterbench.clients.meter import MeterAccess
from meterbench.emulators.meter.ports import serve_dlms
from meterbench.lab.equipment.neighbours import Neighbours
from meterbench.lab.lab_file import Device
from meterbench.runner.meter_stock import meter_series
from meterbench.runner.rig import Rig
from meterbench.transports.link import LinkSettings
from meterbench.transports.trace import Trace

# For this long each has had its own load: enough for a day that ends some time before now.
_OWN_SECONDS = 25 * 3600
_SPARE_FILES = 1024


def start_neighbours(rig: Rig, concentrator: Device, with_faults: bool) -> dict[str, MeterAccess]:
    """By id. A meter's load follows from its id, so no two have the same rows. Their traffic is not recorded."""
    stated = concentrator.equipped_with(Neighbours)
    if stated is None or not concentrator.emulated:
        return {}
    count = min(stated.count, stated.count_with_faults) if with_faults else stated.count
    _allow_open_files(count + _SPARE_FILES)
    settings = {"emulated": True, "timezone": concentrator.timezone} if concentrator.timezone else {"emulated": True}
    kinds = [Device.model_validate({"declaration": each, **settings}) for each in stated.declarations]
    series = [(meter_series(kind, rig.clock, _OWN_SECONDS), kind.credentials()) for kind in kinds]
    unrecorded, started = Trace(rig.clock, keep=False), {}
    for number, (new_meter, clients) in zip(range(1, count + 1), cycle(series)):
        name = f"MBN{number:010}"
        link = LinkSettings(serve_dlms(new_meter(name), rig.reactor), name, unrecorded, rig.timeouts.reply)
        started[name] = MeterAccess(link, clients, concentrator.zone)
    return started


def _allow_open_files(wanted: int) -> None:
    """The usual soft limit is 1,024. If it cannot be raised, the listener that fails says so."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < wanted:
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard))
