"""Emulated devices that behave as the lab's real ones are declared to, for a rehearsal."""

import os
from urllib.parse import urlsplit

from meterbench.lab.lab_file import Device, HdlcTimeouts, HeadEndSettings, Lab
from meterbench.transports.reactor import LOOPBACK
from meterbench.transports.schemes import DLMS_SCHEMES, hdlc_options, traits_of


def stand_ins(lab: Lab) -> dict[str, tuple[str, Device]]:
    """For each real device, the name and settings of its stand-in. Devices that are alike have the same one."""
    found: dict[str, tuple[str, Device]] = {}
    for name, device in lab.devices.items():
        if not device.emulated:
            twin = _twin(device, None if device.declaration.is_concentrator else _emulated_link(device.link))
            found[name] = next((each for each in found.values() if each[1] == twin), (name, twin))
    return found


def _twin(device: Device, link: str | None) -> Device:
    """It has none of the real one's addresses, secrets and equipment, so a rehearsal can reach nothing real."""
    settings = {
        "declaration": device.declaration,
        "emulated": True,
        "emulated_link": link,
        "hdlc_timeouts": device.hdlc_timeouts if link and "hdlc" in traits_of(link) else HdlcTimeouts(),
        "id": device.id,
        "han": {"gap": device.han.gap},
        "head_end": HeadEndSettings(ftp_ports=[0] * len(device.head_end.ftp_ports)),
        "meters": [_twin(meter, None) for meter in device.meters],
        "attach": device.attach,
        "pairs": device.pairs,
    }
    return Device.model_validate(settings | ({"timezone": device.timezone} if device.timezone else {}))


def _emulated_link(link: str | None) -> str | None:
    if not link or (url := urlsplit(link)).scheme not in DLMS_SCHEMES:
        return None
    traits = traits_of(link)
    if "wrapper" in traits:
        return f"{'udp' if 'udp-wrapper' in traits else 'tcp'}://{LOOPBACK}"
    options = hdlc_options(url)
    query = f"length={options.proposal.receive_length}&window={options.proposal.receive_window}"
    query += f"&physical=17&address_size={options.address_size}" * bool(options.physical)
    if "mode-e" not in traits:
        return f"hdlc+tcp://{LOOPBACK}?{query}"
    return f"optical://?{query}" if hasattr(os, "openpty") else f"optical+rfc2217://{LOOPBACK}?{query}"
