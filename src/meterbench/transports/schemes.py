"""Opens a link from its URL. Other packages add schemes through the `meterbench.links` entry point."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from importlib.metadata import entry_points
from typing import Literal, NamedTuple
from urllib.parse import SplitResult, parse_qsl, unquote, urlsplit

from meterbench.protocols.dlms import mode_e
from meterbench.protocols.dlms.hdlc import Address
from meterbench.protocols.dlms.hdlc_parameters import LENGTHS, WINDOWS, Parameters
from meterbench.transports.dial_in import switchboard
from meterbench.transports.errors import Unreachable
from meterbench.transports.framings import RtuLink, WrapperLink
from meterbench.transports.hdlc_link import HdlcLink, HdlcOptions
from meterbench.transports.link import Link, LinkSettings
from meterbench.transports.optical_link import OpticalLink
from meterbench.transports.reactor import authority
from meterbench.transports.streams import ByteStream, SerialStream, SocketStream, TcpStream, UdpStream
from meterbench.user_input import UsageError, unknown

ENTRY_POINT_GROUP = "meterbench.links"
DLMS_PORT = 4059
Carried = Literal["dlms", "modbus"]
# What a scenario can ask of a link, and what is said of a link that lacks it.
TRAITS = {
    "parallel": "the link takes one connection at a time",
    "wrapper": "the link does not use the wrapper",
    "tcp-wrapper": "the link does not use the wrapper over TCP",
    "udp-wrapper": "the link does not use the wrapper over UDP",
    "hdlc": "the link does not use HDLC",
    "direct-hdlc": "the link does not use HDLC without a sign-on",
    "mode-e": "the link does not use mode E",
}
_LONGEST_WAIT = 86400
_LINKS_REMEMBERED = 2048
_HIGHEST_BAUD = 4_000_000


@dataclass(frozen=True)
class Scheme:
    """`prepare` checks a URL with no I/O (ValueError if it is wrong), and returns what opens the link."""

    carries: Carried
    prepare: Callable[[SplitResult], Callable[[LinkSettings], Link]]
    traits: tuple[str, ...] = ("parallel",)


def host_and_port(url: SplitResult, default_port: int) -> tuple[str, int]:
    if not url.hostname:
        raise ValueError("it names no host")
    url.hostname.encode("idna")
    return url.hostname, default_port if url.port is None else url.port


def serial_port(url: SplitResult) -> str:
    """The port's name, whether it was written with two slashes before it or with three."""
    port = unquote(url.netloc + url.path)
    if not port or "://" in port:
        raise ValueError("it names no serial port")
    if windows := re.fullmatch(r"(?i)/?(COM\d+)[:/]?", port):
        return windows[1].upper()
    return "/" * port.startswith("dev/") + port


def numeric_options(url: SplitResult, **defaults: int) -> dict[str, int]:
    options = dict(defaults)
    for name, value in parse_qsl(url.query, keep_blank_values=True):
        if name.lower() not in defaults:
            raise ValueError(str(unknown("option", name, defaults)))
        if not (value.isascii() and value.isdigit()):
            raise ValueError(f"{name} must be a whole number, not {value!r}")
        options[name.lower()] = int(value)
    return options


def hdlc_options(url: SplitResult) -> HdlcOptions:
    options = _options(url)
    physical, size = options["physical"], options["address_size"]
    size = size or (4 if physical else 1)
    if size not in (1, 2, 4):
        raise ValueError("address_size must be 1, 2 or 4")
    if (size > 1) != bool(physical):
        raise ValueError("an address of 2 or 4 bytes needs `physical`, and one of 1 byte has none")
    Address.checked(1, physical, size)
    length, window = options["length"], options["window"]
    if length not in LENGTHS or window not in WINDOWS:
        raise ValueError(f"length must be {LENGTHS[0]} to {LENGTHS[-1]}, and window {WINDOWS[0]} to {WINDOWS[-1]}")
    if options.get("echo", 0) > 1:
        raise ValueError("echo must be 0 or 1")
    proposal = Parameters(length, length, window, window)
    return HdlcOptions(physical or None, size, proposal, bool(options.get("echo")), options.get("baud"))


def _options(url: SplitResult) -> dict[str, int]:
    return numeric_options(url, **_DLMS[url.scheme].options)


def _network(stream: Callable[[str, int, float], ByteStream]) -> Callable[[SplitResult], Callable[[float], ByteStream]]:
    return lambda url: partial(stream, *host_and_port(url, DLMS_PORT))


def _call(url: SplitResult) -> Callable[[float], ByteStream]:
    host, port = host_and_port(url, DLMS_PORT)
    wait = _options(url)["wait"]
    if not port or not 1 <= wait <= _LONGEST_WAIT:
        raise ValueError(f"the port must be above 0, and wait 1 to {_LONGEST_WAIT} seconds")
    return lambda timeout: SocketStream(switchboard(host, port).take_call(wait), timeout)


def _serial(url: SplitResult) -> Callable[[float], SerialStream]:
    baud = _options(url)["baud"]
    if not 0 < baud <= _HIGHEST_BAUD:
        raise ValueError(f"baud must be 1 to {_HIGHEST_BAUD}")
    if url.scheme.endswith("rfc2217"):
        if not url.port:
            raise ValueError("it names no TCP port of the device server")
        # Not every device server confirms the modem lines, and no meter needs them.
        port = f"rfc2217://{authority(*host_and_port(url, 0))}?ign_set_control"
    else:
        port = serial_port(url)
    return partial(SerialStream, port, baud, 1)


def _dlms(url: SplitResult) -> Callable[[LinkSettings], Link]:
    kind = _DLMS[url.scheme]
    _options(url)
    if "wrapper" in kind.traits:
        stream = kind.stream(url)
        return lambda settings: WrapperLink(stream(settings.timeout), settings)
    options = hdlc_options(url)
    if "direct-hdlc" in kind.traits:
        stream = kind.stream(url)
        return lambda settings: HdlcLink(stream(settings.timeout), settings, options)
    if (options.baud or 0) < mode_e.OPENING_BAUD:
        raise ValueError(f"baud must be at least {mode_e.OPENING_BAUD}")
    port = _serial(url)
    return lambda settings: OpticalLink(port(settings.timeout), settings, options)


def _modbus_serial(url: SplitResult) -> Callable[[LinkSettings], Link]:
    port, options = serial_port(url), numeric_options(url, baud=9600, stopbits=1)
    if options["stopbits"] not in (1, 2) or not options["baud"]:
        raise ValueError("stopbits must be 1 or 2, and baud above 0")
    return lambda settings: RtuLink(
        SerialStream(port, options["baud"], options["stopbits"], settings.timeout), settings
    )


class _DlmsKind(NamedTuple):
    stream: Callable[[SplitResult], Callable[[float], ByteStream]]
    options: dict[str, int]
    traits: tuple[str, ...]


_HDLC = {"physical": 0, "address_size": 0, "length": Parameters().receive_length, "window": Parameters().receive_window}
_CALL = {"wait": 60}
_SERIAL = _HDLC | {"baud": 9600, "echo": 0}
_OPTICAL = _SERIAL | {"baud": max(mode_e.BAUD_RATES.values())}
_DLMS = {
    "tcp": _DlmsKind(_network(TcpStream), {}, ("wrapper", "tcp-wrapper", "parallel")),
    "udp": _DlmsKind(_network(UdpStream), {}, ("wrapper", "udp-wrapper", "parallel")),
    "tcp+listen": _DlmsKind(_call, _CALL, ("wrapper", "tcp-wrapper")),
    "hdlc+tcp": _DlmsKind(_network(TcpStream), _HDLC, ("hdlc", "direct-hdlc", "parallel")),
    "hdlc+listen": _DlmsKind(_call, _HDLC | _CALL, ("hdlc", "direct-hdlc")),
    "hdlc+serial": _DlmsKind(_serial, _SERIAL, ("hdlc", "direct-hdlc")),
    "hdlc+rfc2217": _DlmsKind(_serial, _SERIAL, ("hdlc", "direct-hdlc")),
    "optical": _DlmsKind(_serial, _OPTICAL, ("hdlc", "mode-e")),
    "optical+rfc2217": _DlmsKind(_serial, _OPTICAL, ("hdlc", "mode-e")),
}
DLMS_SCHEMES = tuple(_DLMS)
_BUNDLED = {name: Scheme("dlms", _dlms, kind.traits) for name, kind in _DLMS.items()} | {
    "modbus+serial": Scheme("modbus", _modbus_serial)
}


@cache
def _scheme(name: str) -> Scheme:
    if name in _BUNDLED:
        return _BUNDLED[name]
    added = entry_points(group=ENTRY_POINT_GROUP)
    if name not in added.names:
        raise unknown("link scheme", name, [*_BUNDLED, *added.names])
    scheme: Scheme = added[name].load()
    return scheme


@lru_cache(maxsize=_LINKS_REMEMBERED)
def _prepare(url: str) -> tuple[Scheme, Callable[[LinkSettings], Link]]:
    if re.fullmatch(r"(?i)COM\d+:?|/dev/[^?]+", url):
        forms = ", ".join(f"{scheme}://{url}" for scheme in ("optical", "hdlc+serial", "modbus+serial"))
        raise UsageError(f"{url!r} is not a link URL, since it does not say what is spoken there: write one of {forms}")
    if "://" not in url:
        raise UsageError(f"{url!r} is not a link URL such as tcp://192.0.2.10:4059")
    try:
        parts = urlsplit(url)
        scheme = _scheme(parts.scheme)
        return scheme, scheme.prepare(parts)
    except ValueError as error:
        raise UsageError(f"link {url}: {error}") from error


def carried_by(url: str) -> Carried:
    """The protocol that this link carries. UsageError if the URL is wrong."""
    return _prepare(url)[0].carries


@lru_cache(maxsize=_LINKS_REMEMBERED)
def traits_of(url: str) -> tuple[str, ...]:
    return _scheme(urlsplit(url).scheme).traits


def open_link(settings: LinkSettings) -> Link:
    try:
        return _prepare(settings.url)[1](settings)
    except (OSError, ValueError) as error:
        raise Unreachable(settings.url, f"cannot open the link: {error}") from error
