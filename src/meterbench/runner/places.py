"""Where a device is, in one spelling, and where the bench keeps what it knows of devices."""

import os
import re
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from platformdirs import user_state_path

from meterbench.lab.lab_file import Device, Lab
from meterbench.lab.wiring import is_serial
from meterbench.transports.schemes import DLMS_PORT, serial_port

STATE_VARIABLE = "METERBENCH_STATE"
_USUAL_PORTS = {"http": 80, "https": 443, "tcp": DLMS_PORT, "udp": DLMS_PORT, "tcp+listen": DLMS_PORT}


def state_folder(lab: Lab) -> Path:
    return lab.state_folder or Path(os.environ.get(STATE_VARIABLE) or user_state_path("meterbench", appauthor=False))


def port_of(url: str) -> str:
    """The serial port, or the host and port, whichever protocol runs there."""
    parts = urlsplit(url)
    if is_serial(parts) or not parts.netloc:
        port = serial_port(parts) if is_serial(parts) else parts.path
        if re.fullmatch(r"COM\d+", port):
            return port.lower()
        return os.path.realpath(port) if port.startswith("/dev/") else port
    place = parts.netloc.rpartition("@")[2].lower()
    if parts.scheme not in _USUAL_PORTS:
        return place + parts.path
    return place if parts.port else f"{place}:{_USUAL_PORTS[parts.scheme]}"


def ports_of(device: Device) -> set[str]:
    """Those of its meters too."""
    urls = (url for each in (device, *device.meters) for url in (each.link, each.han.link))
    return {port_of(url) for url in urls if url}


def address_of(device: Device) -> str:
    """It tells apart the meters on one bus."""
    if not device.link:
        return f"{port_of(device.han.link or '')} slave {device.han.address}"
    physical = dict(parse_qsl(urlsplit(device.link).query)).get("physical")
    return f"{port_of(device.link)} device {device.server_address}" + (f"/{physical}" if physical else "")
