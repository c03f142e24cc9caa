"""The emulator can be set to any address, and calls none but this machine."""

from urllib.parse import urlsplit

_HOSTS = ("127.0.0.1", "localhost", "::1")


def is_loopback(url: str) -> bool:
    try:
        return urlsplit(url).hostname in _HOSTS
    except ValueError:
        return False


def may_call_meter(url: str, rs485_port: str | None) -> bool:
    return is_loopback(url) or (rs485_port is not None and url.startswith(f"hdlc+serial://{rs485_port}?"))
