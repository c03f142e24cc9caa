"""What is wrong with a link, in words that say what to do about it."""

import errno
import socket
from collections.abc import Iterator
from enum import StrEnum
from urllib.parse import urlsplit

from serial.tools import list_ports

from meterbench.lab.wiring import is_serial
from meterbench.transports.errors import LinkError

# How the reason begins, of each case on a device that failed the check.
NOT_TRIED = "not tried: "


class Cause(StrEnum):
    NO_PORT = "no-port"
    NO_RIGHTS = "no-rights"
    PORT_BUSY = "port-busy"
    NO_CONNECTION = "no-connection"
    NO_ANSWER = "no-answer"
    ECHO_ONLY = "echo-only"
    NOISE = "noise"
    WRONG_ECHO = "wrong-echo"
    WRONG_BAUD_RATE = "wrong-baud-rate"
    WRONG_FRAMING = "wrong-framing"
    WRONG_ADDRESS = "wrong-address"
    REFUSED_ASSOCIATION = "refused-association"
    COUNTER_OUT_OF_STEP = "counter-out-of-step"
    LOCKOUT_NEAR = "lockout-near"


class Diagnosis(Exception):
    def __init__(self, cause: Cause, link: str, advice: str) -> None:
        super().__init__(f"{cause.replace('-', ' ')} on {link}: {advice}")
        self.cause = cause


def of_opening(error: LinkError) -> Diagnosis:
    """Why a link could not be opened."""
    url, reasons = urlsplit(error.link), list(_chain(error))
    numbers, said = {each.errno for each in reasons if isinstance(each, OSError)}, str(reasons[-1])
    if url.scheme.endswith("+listen"):
        if numbers - {None}:
            advice = f"the bench cannot listen there ({said}). The address must be its own, and the port free."
            return Diagnosis(Cause.NO_PORT, error.link, advice)
        advice = f"{said}. Check that the meter is set to call this address, and that no firewall is in the way."
        return Diagnosis(Cause.NO_CONNECTION, error.link, advice)
    if is_serial(url):
        cause, advice = _of_serial_port(numbers, said)
        return Diagnosis(cause, error.link, advice)
    if any(isinstance(each, socket.gaierror) for each in reasons):
        return Diagnosis(Cause.NO_CONNECTION, error.link, f"the name {url.hostname} is not known. Check its spelling.")
    if any(nothing_listens(error.link, each) for each in reasons):
        advice = "the host is there and nothing listens on that port. Check the port's number, and TCP against UDP."
        return Diagnosis(Cause.NO_PORT, error.link, advice)
    advice = f"{said}. Check the address, the cable or SIM, and any firewall or VPN on the way."
    return Diagnosis(Cause.NO_CONNECTION, error.link, advice)


def nothing_listens(link: str, reason: BaseException | None) -> bool:
    """Windows reports a closed UDP port as a reset."""
    return isinstance(reason, ConnectionError if urlsplit(link).scheme == "udp" else ConnectionRefusedError)


def _of_serial_port(numbers: set[int | None], said: str) -> tuple[Cause, str]:
    # On Windows pyserial gives the cause in its text alone, and a port that is in use denies access.
    if errno.ENOENT in numbers or "FileNotFoundError" in said:
        present = ", ".join(sorted(port.device for port in list_ports.comports())) or "none; plug the adapter in"
        return Cause.NO_PORT, f"there is no such serial port. This computer has: {present}."
    if numbers & {errno.EACCES, errno.EPERM}:
        return Cause.NO_RIGHTS, "this user may not open the port. Join its group (often dialout) and log in again."
    if numbers & {errno.EBUSY, errno.EAGAIN} or "PermissionError" in said:
        return Cause.PORT_BUSY, "another program has the port open. Close it; on Linux it may be ModemManager."
    return Cause.NO_PORT, f"it does not work as a serial port: {said}."


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__ or error.__context__
