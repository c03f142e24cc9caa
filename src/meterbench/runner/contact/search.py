"""Finds the settings at which a device answers: first those that were given, and then the usual ones."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from urllib.parse import urlsplit

from meterbench.protocols.dlms.hdlc import ALL_STATIONS, Address
from meterbench.protocols.modbus import rtu
from meterbench.runner.contact.diagnosis import Cause, Diagnosis, of_opening
from meterbench.runner.contact.knocking import Heard, Knock, knock_at, options_of, require_unlocked, with_options
from meterbench.transports.errors import LinkError
from meterbench.transports.link import LinkSettings
from meterbench.transports.schemes import DLMS_SCHEMES, hdlc_options, traits_of

_MODBUS = "modbus+serial"
_USUAL_BAUD = 9600
_BAUD_RATES = (9600, 19200, 2400, 4800, 38400, 57600, 115200, 1200, 300)
_HAN_BAUD_RATES = (9600, 19200)
_OTHER_FRAMING = {
    "tcp": "hdlc+tcp",
    "hdlc+tcp": "tcp",
    "hdlc+serial": "optical",
    "optical": "hdlc+serial",
    "hdlc+rfc2217": "optical+rfc2217",
    "optical+rfc2217": "hdlc+rfc2217",
}
_HDLC_OPTIONS = ("physical", "address_size", "length", "window", "baud", "echo")
# A meter with a four-byte address often knows it in two bytes too, so the longer form is tried first.
_USUAL_ADDRESSES = (
    Address(1),
    *(Address(1, lower, size) for size in (4, 2) for lower in (17, 16, 1)),
    Address(1, 0x3FFF, 4),
    Address(1, ALL_STATIONS, 2),
)
# For an answer to a guess. A HAN port may take 1.5 s.
_SERIAL_SECONDS, _SLOW_SECONDS = 0.5, 2.0
# In a scan the next request does not wait for a slow answer, which names its sender whenever it comes.
_SCAN_SECONDS = 0.1
_BITS_OF_A_KNOCK = 500


@dataclass
class Found:
    """`mistakes` says in what the given settings differ."""

    link: str
    address: int
    mistakes: list[Diagnosis] = field(default_factory=list)


def search(given: LinkSettings, thorough: bool) -> Found:
    """Raises a Diagnosis if nothing answers. Unless `thorough`, it changes one setting at a time."""
    if urlsplit(given.url).scheme not in (*DLMS_SCHEMES, _MODBUS):
        return Found(given.url, given.server_address)
    try:
        require_unlocked(given.url)
        first = heard = knock_at(given, _knocks(given, given.url, thorough))
        if first.closed:
            first = heard = knock_at(given, _knocks(given, given.url, thorough))
    except LinkError as error:
        raise of_opening(error) from error
    line, noise = given.url, first.noise
    for line in () if first.answer or first.signed_on or first.remark else _other_lines(given.url, thorough):
        try:
            settings = replace(given, url=line, timeout=min(given.timeout, _SLOW_SECONDS))
            heard = knock_at(settings, _knocks(given, line, thorough))
        except LinkError:
            # Not every adapter has every speed.
            continue
        noise = noise or heard.noise
        if heard.answer:
            break
    if heard.answer:
        return _found(given, line, heard.answer, heard.echo)
    raise _unanswered(given.url, first, noise, thorough)


def _address(given: LinkSettings, line: str) -> Address:
    if "hdlc" not in traits_of(line):
        return Address(given.server_address)
    options = hdlc_options(urlsplit(line))
    return Address(given.server_address, options.physical, options.address_size)


def _knocks(given: LinkSettings, line: str, thorough: bool) -> Iterator[Knock]:
    own, scheme, is_hdlc = _address(given, line), urlsplit(line).scheme, "hdlc" in traits_of(line)
    usual = _SERIAL_SECONDS if scheme in ("hdlc+serial", "optical") else _SLOW_SECONDS
    wait = min(usual, given.timeout) + _BITS_OF_A_KNOCK / _baud(line)
    as_given = line == given.url
    # Twice, since one lost frame is no diagnosis.
    yield from [Knock(own, given.timeout)] * 2 if as_given else [Knock(own, wait)]
    if as_given or thorough:
        resized = [
            Address(own.upper, own.lower, size)
            for size in (4, 2)
            if own.lower and max(own.upper, own.lower) < ALL_STATIONS
        ]
        others = (*resized, *_USUAL_ADDRESSES) if is_hdlc else (Address(1),)
        yield from (Knock(address, wait) for address in dict.fromkeys(others) if address != own)
    if as_given and thorough and (is_hdlc or scheme == _MODBUS):
        scanned = (Address(1, lower, 4) for lower in range(2, 126)) if is_hdlc else map(Address, rtu.SLAVE_ADDRESSES)
        yield from (Knock(address, min(_SCAN_SECONDS, given.timeout)) for address in scanned)
        yield Knock(own, wait)


def _baud(line: str) -> int:
    return int(options_of(line).get("baud", _USUAL_BAUD))


def _other_lines(url: str, thorough: bool) -> Iterator[str]:
    scheme = urlsplit(url).scheme
    if scheme == _MODBUS:
        own = _baud(url), int(options_of(url).get("stopbits", 1))
        formats = [(baud, bits) for baud in (_BAUD_RATES[:-1] if thorough else _HAN_BAUD_RATES) for bits in (1, 2)]
        yield from (with_options(url, baud=baud, stopbits=bits) for baud, bits in formats if (baud, bits) != own)
    if scheme in ("hdlc+serial", "hdlc+rfc2217"):
        yield from (with_options(url, baud=baud) for baud in _BAUD_RATES if baud != _baud(url))
    if other := _OTHER_FRAMING.get(scheme):
        yield with_options(url, other, **dict.fromkeys(_HDLC_OPTIONS if other == "tcp" else ("baud", "echo")))


def _found(given: LinkSettings, line: str, answer: Address, echo: bool) -> Found:
    scheme, own, mistakes = urlsplit(line).scheme, _address(given, line), {}
    if scheme != urlsplit(given.url).scheme:
        mistakes[Cause.WRONG_FRAMING] = f"the device speaks {scheme}"
    elif line != given.url:
        stop_bits = f" with stopbits={options_of(line)['stopbits']}" if scheme == _MODBUS else ""
        mistakes[Cause.WRONG_BAUD_RATE] = f"the device answers at {_baud(line)} baud{stop_bits}"
    if answer != own:
        mistakes[Cause.WRONG_ADDRESS] = f"nothing answers at address {own}, and a device does at {answer}"
        if "hdlc" in traits_of(line):
            line = with_options(line, physical=answer.lower, address_size=answer.size if answer.lower else None)
    if echo and scheme in (_MODBUS, "hdlc+tcp", "hdlc+listen"):
        raise Diagnosis(Cause.WRONG_ECHO, given.url, "the line echoes what is sent. Turn the adapter's echo off.")
    if scheme in ("hdlc+serial", "hdlc+rfc2217") and echo != (options_of(line).get("echo") == "1"):
        mistakes[Cause.WRONG_ECHO] = f"the line {'echoes' if echo else 'does not echo'} what is sent"
        line = with_options(line, echo=1 if echo else None)
    use = f"Use {line}" + f" and address {answer.upper}" * (answer.upper != given.server_address)
    return Found(
        line, answer.upper, [Diagnosis(cause, given.url, f"{text}. {use}") for cause, text in mistakes.items()]
    )


def _unanswered(url: str, first: Heard, noise: bytes, thorough: bool) -> Diagnosis:
    scheme = urlsplit(url).scheme
    further = "" if thorough else " `meterbench probe --link` tries more settings."
    if first.remark:
        return Diagnosis(Cause.WRONG_FRAMING, url, f"{first.remark}. The bench needs mode E, or HDLC from the start.")
    if first.signed_on:
        advice = "the meter signs on, and then answers no HDLC frame. Give its `physical` address, or a lower `baud`."
        return Diagnosis(Cause.WRONG_ADDRESS, url, advice + further)
    if noise:
        advice = f"bytes come that are no answer ({noise[:16].hex(' ').upper()}). Check what else uses the port"
        serial = "serial" in scheme or "optical" in scheme or "rfc2217" in scheme
        return Diagnosis(Cause.NOISE, url, f"{advice}{', the speed, the parity, and A against B' * serial}.{further}")
    if first.echo:
        advice = "the bench hears itself and no device. Check the device's power, and the probe's seat or the wiring."
        return Diagnosis(Cause.ECHO_ONLY, url, advice + further)
    if first.closed:
        advice = "the other side closes the connection. It may serve another client, or only known IP addresses."
        return Diagnosis(Cause.NO_ANSWER, url, advice)
    advice = "the link opens and nothing answers. Check the device's power, the wiring and the address."
    if "hdlc" in traits_of(url):
        advice += " `physical` often follows from the last digits of the serial number."
    return Diagnosis(Cause.NO_ANSWER, url, advice + further)
