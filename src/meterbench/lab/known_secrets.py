"""Every secret that the lab gives for a device."""

from collections.abc import Iterator
from urllib.parse import unquote, urlsplit

from meterbench.lab.lab_file import Device
from meterbench.protocols.dlms.security_setup import wrap_key, wrap_key_with_wrong_check
from meterbench.transports.concealment import Secrets


def secrets_of(device: Device) -> Secrets | None:
    """None for an emulator whose secrets are all published ones."""
    values = list(_values(device))
    return Secrets(values) if values or not device.emulated else None


def _values(device: Device) -> Iterator[bytes]:
    for client in device.secrets.values():
        yield from (secret.get_secret_value() for _, secret in client if secret)
    keys = [
        secret.get_secret_value()
        for client in device.secrets.values()
        for name, secret in client
        if secret and name != "password"
    ]
    for master in (client.master_key for client in device.secrets.values() if client.master_key):
        for wrap in (wrap_key, wrap_key_with_wrong_check):
            yield from (wrap(key, master.get_secret_value()) for key in keys)
    if "ftp_password" in device.head_end.model_fields_set:
        yield device.head_end.ftp_password.get_secret_value()
    if password := urlsplit(device.link or "").password:
        yield unquote(password).encode()
    for meter in device.meters:
        yield from _values(meter)
