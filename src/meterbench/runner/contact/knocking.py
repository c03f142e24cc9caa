"""Sends one harmless request to each address on a line, and tells an answer from an echo and from noise."""

from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import NamedTuple
from urllib.parse import parse_qsl, urlencode, urlsplit

import serial

from meterbench.clients.association import Association, Credentials
from meterbench.lab.wiring import is_serial
from meterbench.protocols.dlms import hdlc, wrapper
from meterbench.protocols.dlms.hdlc import Address, HdlcFrame
from meterbench.protocols.modbus import rtu
from meterbench.runner.contact.diagnosis import nothing_listens
from meterbench.transports.errors import LinkClosed, LinkError, Silence, Unreachable
from meterbench.transports.framings import RtuLink
from meterbench.transports.hdlc_link import HdlcLink
from meterbench.transports.link import Link, LinkSettings
from meterbench.transports.optical_link import OpticalLink
from meterbench.transports.schemes import open_link, serial_port
from meterbench.transports.trace import BENCH, Trace

_MOST_HEARD = 4096
# The clock, which every HAN port has, and reading which does nothing.
_HAN_CLOCK = 0x0001
# An AARE, an exception response and a confirmed service error.
_ANSWERS_TO_AARQ = (b"\x61", b"\xd8", b"\x0e")


class Knock(NamedTuple):
    """Without HDLC, the address is a wrapper port or a Modbus slave, and has an upper part alone."""

    address: Address
    wait: float


@dataclass
class Heard:
    """`remark` is what an optical port said, if it then led to no HDLC."""

    answer: Address | None = None
    echo: bool = False
    noise: bytes = b""
    closed: bool = False
    signed_on: bool = False
    remark: str = ""


def options_of(url: str) -> dict[str, str]:
    return {name.lower(): value for name, value in parse_qsl(urlsplit(url).query)}


def with_options(url: str, scheme: str | None = None, **changed: object) -> str:
    """The same place with another scheme or other options. An option that is None is dropped."""
    given, _, rest = url.partition("://")
    query = urlencode({name: value for name, value in (options_of(url) | changed).items() if value is not None})
    return f"{scheme or given.lower()}://{rest.partition('?')[0]}{'?' * bool(query)}{query}"


def require_unlocked(url: str) -> None:
    """Unreachable if another program has locked the serial port. POSIX lets it be opened all the same."""
    parts = urlsplit(url)
    if is_serial(parts):
        try:
            serial.Serial(serial_port(parts), exclusive=True).close()
        except OSError as error:
            raise Unreachable(url, f"cannot open the link: {error}") from error


def knock_at(settings: LinkSettings, knocks: Iterable[Knock]) -> Heard:
    """Stops at the first answer. Unreachable if the line cannot be opened."""
    heard, trace = Heard(), Trace(settings.trace.clock)
    settings = replace(settings, url=with_options(settings.url, echo=None), trace=trace)
    with closing(open_link(settings)) as link:
        # One sign-on serves all addresses, since the meter then stays in HDLC until its inactivity timeout.
        if isinstance(link, OpticalLink) and not _sign_on(link, heard):
            return heard
        for knock in knocks:
            _knock(link, knock, heard)
            if heard.answer or heard.closed:
                break
    return heard


def _sign_on(link: OpticalLink, heard: Heard) -> bool:
    try:
        link.open_line()
        heard.signed_on = True
    except LinkError as error:
        came = error.evidence.received
        heard.noise = came.content if came and isinstance(error, Silence) else b""
        heard.remark = "" if isinstance(error, Silence | LinkClosed) else str(error).removeprefix(f"{error.link}: ")
    heard.echo = any(entry.target == BENCH and "echo" in entry.note for entry in link.settings.trace.entries)
    return heard.signed_on


def _knock(link: Link, knock: Knock, heard: Heard) -> None:
    client = link.settings.client_address
    if isinstance(link, HdlcLink):
        connect = HdlcFrame(knock.address, link.client, hdlc.control("snrm"))
        _exchange(link, connect.encode(), lambda content: _hdlc_sender(content, link.client), knock.wait, heard)
        if heard.answer:
            leave = HdlcFrame(heard.answer, link.client, hdlc.control("disc"))
            _exchange(link, leave.encode(), lambda content: _hdlc_sender(content, link.client), knock.wait, Heard())
            # A meter that is called by its logical address alone may answer with its whole one.
            if knock.address == Address(heard.answer.upper):
                heard.answer = knock.address
    elif isinstance(link, RtuLink):
        _exchange(link, rtu.read_registers(knock.address.upper, _HAN_CLOCK, 1).encode(), _slave, knock.wait, heard)
    else:
        public = Association(link, Credentials(client))
        request = public.association_request(public.protected_initiate()).encode()
        framed = wrapper.WrapperFrame(client, knock.address.upper, request).encode()
        _exchange(link, framed, _wrapper_sender, knock.wait, heard)


def _exchange(link: Link, request: bytes, sender: Callable[[bytes], Address | None], wait: float, heard: Heard) -> None:
    came = bytearray()

    def cut(buffer: bytearray) -> bytes | None:
        came[:] = buffer
        heard.answer = sender(bytes(buffer).replace(request, b"", 1))
        if not heard.answer and len(buffer) < _MOST_HEARD:
            return None
        buffer.clear()
        return bytes(came)

    try:
        link.transmit(request, "knock")
        with suppress(Silence):
            link.receive_with(cut, wait)
    except LinkClosed as error:
        # UDP learns only now that nothing listens.
        if nothing_listens(error.link, error.__cause__):
            raise
        heard.closed = True
    heard.echo |= request in came
    heard.noise = heard.noise or bytes(came).replace(request, b"", 1)


def _hdlc_sender(content: bytes, client: Address) -> Address | None:
    """Only a frame with sound check sequences counts, whatever stands around it."""
    answers = (frame for frame in hdlc.read_frames(content)[0] if frame.kind in ("ua", "dm", "frmr"))
    return next((frame.source for frame in answers if frame.destination == client and frame.encode() in content), None)


def _slave(content: bytes) -> Address | None:
    with suppress(ValueError):
        size = rtu.reply_size(content[:3])
        return Address(rtu.Frame.decode(content[:size]).slave) if size and len(content) >= size else None
    return None


def _wrapper_sender(content: bytes) -> Address | None:
    with suppress(ValueError):
        frame = wrapper.cut(bytearray(content))
        return Address(frame.source) if frame and frame.apdu.startswith(_ANSWERS_TO_AARQ) else None
    return None
