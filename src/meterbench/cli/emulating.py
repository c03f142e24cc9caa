"""The command emulate."""

import signal
import sys
import threading
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

from meterbench.clock import WallClock
from meterbench.emulators.faults import FAULTS
from meterbench.lab.lab_file import Device
from meterbench.lab.meter_choice import arranged
from meterbench.runner.concentrator_rig import start_concentrator
from meterbench.runner.own_code import open_lab
from meterbench.runner.rig import Rig, Station, takes_fault
from meterbench.transports.reactor import listening_socket
from meterbench.transports.trace import Trace
from meterbench.user_input import UsageError, unknown


def serve(
    profile: str, port: int, faults: list[str], soap_urls: list[str], ftp_urls: list[str], path: Path | None
) -> None:
    lab = open_lab(path)
    emulated = {name: device for name, device in lab.devices.items() if device.emulated}
    by_profile = (name for name, device in emulated.items() if profile.lower() in device.declaration.profiles)
    name = next(by_profile, profile.lower())
    if name not in emulated:
        profiles = {each for device in emulated.values() for each in device.declaration.profiles}
        raise unknown("profile", profile, [*profiles, *emulated])
    device = lab.devices[name]
    for fault in faults:
        if fault not in FAULTS:
            raise unknown("fault", fault, FAULTS)
        if not takes_fault(device, FAULTS[fault]):
            raise UsageError(f"the {profile} emulator cannot have the fault {fault}")
    head_ends = _head_ends(device, soap_urls, ftp_urls)
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    with ExitStack() as stack:
        rig = Rig(stack, Trace(WallClock(), keep=False), lab.timeouts)
        if device.declaration.is_concentrator:
            meters = [rig.meter(meter.id or "", meter, below=True) for meter in arranged(device, (), 1).meters]
            lines = [
                f"link   {start_concentrator(rig, device, meters, head_ends, faults, port).link}",
                f"id     {device.id}",
            ]
            lines += [f"meter  {meter.name} {meter.link}" for meter in meters]
        else:
            lines = _meter_lines(rig.meter(name, device, faults, port or _port_to_call(device)))
        print("\n".join([*lines, f"Serving {name}. Ctrl-C stops it."]), flush=True)
        reported = 0
        while not stop.wait(0.5):
            for crash in rig.crashes()[reported:]:
                reported += 1
                print(f"meterbench: the emulator went wrong: {crash!r}", file=sys.stderr)


def _port_to_call(device: Device) -> int:
    """For a meter that dials in: a free port, on which another program is to listen."""
    url = urlsplit(device.dlms_link or "")
    if not url.scheme.endswith("+listen"):
        return 0
    with listening_socket(url.hostname or "", 0) as free:
        return int(free.getsockname()[1])


def _head_ends(device: Device, soap_urls: list[str], ftp_urls: list[str]) -> list[tuple[str, str]]:
    if (soap_urls or ftp_urls) and not device.declaration.is_concentrator:
        raise UsageError("--head-end and --ftp are for the dtc emulator")
    if len(soap_urls) != len(ftp_urls):
        raise UsageError("give one --ftp for each --head-end")
    for urls, scheme in ((soap_urls, "http"), (ftp_urls, "ftp")):
        for url in urls:
            try:
                parts = urlsplit(url)
                sound = (
                    parts.scheme.replace("https", "http") == scheme
                    and parts.hostname in ("127.0.0.1", "localhost", "::1")
                    and parts.port
                )
            except ValueError:
                sound = False
            if not sound:
                raise UsageError(f"the emulator calls loopback only, as in {scheme}://127.0.0.1:PORT")
    return list(zip(soap_urls, ftp_urls, strict=True))


def _meter_lines(station: Station) -> list[str]:
    lines = [f"link   {station.link}", *([f"han    {station.han_link}"] if station.han_link else [])]
    further = station.places | ({"push": station.push_port} if station.push_port else {})
    lines += [f"{name:<6} {place}" for name, place in further.items()]
    for name, client in station.device.declaration.clients.items():
        lines.append(
            f"client {client.address}: {name}, authentication {client.authentication}, security {client.security}"
        )
    return lines
