"""Which devices share a bus, a port or an instrument, and so must take turns."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING
from urllib.parse import SplitResult, unquote, urlsplit

from meterbench.transports.schemes import DLMS_PORT, serial_port
from meterbench.transports.scpi import SCPI_PORT

if TYPE_CHECKING:
    from meterbench.lab.device import Device

_USUAL_PORTS = {"http": 80, "https": 443}
_OWN_ADDRESSES = ("localhost", "127.0.0.1", "::1")


def sharing_groups(devices: Mapping[str, "Device"]) -> list[list[str]]:
    """The real devices by name, each in one group with all that it shares anything with, also through others."""
    groups: list[tuple[list[str], set[str]]] = []
    for name, device in devices.items():
        if device.emulated:
            continue
        names, used = [name], set(places_used(device, device.host))
        for group in [group for group in groups if group[1] & used]:
            groups.remove(group)
            names, used = group[0] + names, group[1] | used
        groups.append((names, used))
    return [names for names, _ in groups]


def places_used(device: "Device", host: str | None) -> Iterator[str]:
    """A name for each thing that a case on this device may occupy."""
    here = f" on {host}" if host else ""
    tables = [dict(each) for each in (device.push, device.tap, *device.equipment.values()) if each]
    links = [device.link, device.han.link, *(table.get("link") for table in tables)]
    ports = [table.get(key) for table in tables for key in ("port", "second_port")]
    if device.declaration.is_concentrator:
        ports += [device.head_end.soap_port, *device.head_end.ftp_ports]
    yield from (_place(url, DLMS_PORT, here) for url in links if url)
    yield from (f"port {port}{here}" for port in ports if port and isinstance(port, int))
    yield from (_serial(port, here) for port in ports if isinstance(port, str))
    yield from (_serial(table["serial_port"], here) for table in tables if table.get("serial_port"))
    for stimulus in device.stimuli.values():
        if stimulus.scpi:
            yield _place(stimulus.scpi, SCPI_PORT, here)
        if stimulus.command:
            yield f"command {stimulus.command}{here}"
    if device.bus:
        yield f"bus {device.bus}"
    if device.id:
        yield f"device {device.id}"
    for meter in device.meters:
        yield from places_used(meter, host)


def is_serial(url: SplitResult) -> bool:
    """Whether the link names a serial port of the computer that uses it."""
    return url.scheme == "optical" or url.scheme.endswith("serial")


def _place(link: str, usual_port: int, here: str) -> str:
    url = urlsplit(link)
    if is_serial(url):
        return _serial(serial_port(url), here)
    try:
        port = url.port or _USUAL_PORTS.get(url.scheme, usual_port)
    except ValueError:
        # Another package's scheme, which need not name a host and port.
        return unquote(url.netloc + url.path) + here
    if url.scheme.endswith("+listen"):
        return f"port {port}{here}"
    return f"port {port}{here}" if url.hostname in _OWN_ADDRESSES else f"{url.hostname or url.path + here}:{port}"


def _serial(port: str, here: str) -> str:
    if windows := re.search(r"(?i)\bCOM\d+$", port):
        return windows[0].upper() + here
    # One adapter may go by /dev/ttyUSB0 and by a name in /dev/serial/by-id.
    return (port if here else os.path.realpath(port)) + here
