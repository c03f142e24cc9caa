"""An instrument that takes SCPI commands, on a raw TCP socket or a serial port."""

import re
import time
from collections.abc import Callable, Iterable
from functools import partial
from urllib.parse import urlsplit

from meterbench.transports.schemes import host_and_port, numeric_options, serial_port
from meterbench.transports.streams import ByteStream, SerialStream, TcpStream

SCPI_PORT = 5025
_LONGEST_ANSWER = 4096


class InstrumentError(OSError):
    """The instrument refused a command, or did not confirm it."""


def instrument_line(url: str) -> Callable[[float], ByteStream]:
    """What opens the line, given a timeout. ValueError if the URL is wrong."""
    parts = urlsplit(url)
    if parts.scheme == "tcp":
        numeric_options(parts)
        return partial(TcpStream, *host_and_port(parts, SCPI_PORT))
    if parts.scheme != "serial":
        raise ValueError(f"{url!r} is not an instrument's link: tcp://HOST[:{SCPI_PORT}] or serial://PORT")
    options = numeric_options(parts, baud=9600, stopbits=1)
    if options["stopbits"] not in (1, 2) or not options["baud"]:
        raise ValueError("stopbits must be 1 or 2, and baud above 0")
    return partial(SerialStream, serial_port(parts), options["baud"], options["stopbits"])


class Instrument:
    """Any method may raise OSError."""

    def __init__(self, url: str, timeout: float) -> None:
        self._stream, self._timeout = instrument_line(url)(timeout), timeout

    def carry_out(self, commands: Iterable[str], patience: float) -> None:
        """Returns once all have taken effect. `patience` is for that, since a source may ramp slowly."""
        self._send("*CLS")
        for command in commands:
            self._send(command)
            # Asked after each, so that an output is not switched on at a level that was refused.
            status = self._ask("SYST:ERR?", self._timeout)
            if not re.match(r"[+-]?0+\s*(,|$)", status):
                raise InstrumentError(f"it answered {command!r} with {status[:200]!r}")
        if (done := self._ask("*OPC?", patience)).lstrip("+") != "1":
            raise InstrumentError(f"it answered *OPC? with {done[:200]!r}")

    def close(self) -> None:
        self._stream.close()

    def _send(self, line: str) -> None:
        self._stream.write(f"{line}\n".encode("ascii"))

    def _ask(self, query: str, timeout: float) -> str:
        self._send(query)
        answer, deadline = b"", time.monotonic() + timeout
        while not (line := re.match(rb"\s*(\S[^\r\n]*)[\r\n]", answer)):
            remaining = deadline - time.monotonic()
            if remaining <= 0 or len(answer) > _LONGEST_ANSWER:
                raise InstrumentError(f"it did not answer {query} in {timeout:g} s")
            answer += self._stream.read(remaining)
        return line[1].decode("ascii", "backslashreplace").strip()
