"""The concentrator's own clock, and its synchronization with an NTP server (T05)."""

import socket
from collections.abc import Callable
from urllib.parse import urlsplit

from meterbench.clock import Action, Clock
from meterbench.emulators.concentrator.loopback import is_loopback
from meterbench.emulators.concentrator.parts import Part, command
from meterbench.emulators.concentrator.work import Work
from meterbench.protocols import ntp
from meterbench.protocols.stg.statuses import RequestStatus

_NTP_PORT = 123
_REPLY_SECONDS = 2
_SMALL_STEP, _LARGE_STEP, _NO_SERVER = (1, 8), (1, 9), (1, 37)


class OwnClock(Clock):
    """It runs with the world's clock, `lead` seconds ahead."""

    def __init__(self, world: Clock) -> None:
        super().__init__()
        self._world, self.lead = world, 0.0

    def now(self) -> float:
        return self._world.now() + self.lead

    def call_later(self, seconds: float, action: Action) -> None:
        self._world.call_later(seconds, action)

    def wait_for(self, condition: Callable[[], object], timeout: float) -> bool:
        return self._world.wait_for(condition, timeout)

    def stop(self) -> None:
        self._world.stop()


class TimeSource(Part):
    @command("T05")
    def synchronize(self, work: Work) -> RequestStatus:
        dtc = self.dtc
        answers = (self.ask(dtc.settings.text(name)) for name in ("IPNTP", "IPNTP2"))
        true_time = next((each for each in answers if each is not None), None)
        if true_time is None:
            dtc.log(*_NO_SERVER)
            return RequestStatus.OTHER_REASON
        before = dtc.clock.now()
        self.step(true_time - before)
        dtc.log(*self.event(true_time - before), dtc.timestamp(before), dtc.timestamp(true_time))
        return RequestStatus.SUCCESS

    def step(self, seconds: float) -> None:
        self.dtc.clock.lead += seconds

    def event(self, step: float) -> tuple[int, int]:
        return _LARGE_STEP if abs(step) > self.dtc.settings["NTPMaxDeviation"] else _SMALL_STEP

    def ask(self, address: str) -> float | None:
        """`address` may end in a port, since only an administrator can serve the usual one."""
        if not is_loopback(f"ntp://{address}"):
            return None
        request = ntp.Packet(ntp.CLIENT, ntp.timestamp(self.dtc.clock.now()))
        try:
            server = urlsplit(f"ntp://{address}")
            with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as line:
                line.settimeout(_REPLY_SECONDS)
                line.connect((server.hostname, server.port or _NTP_PORT))
                line.send(request.to_bytes())
                reply = ntp.Packet.from_bytes(line.recv(1024))
        except (OSError, ValueError):
            return None
        trusted = reply.mode == ntp.SERVER and reply.originate == request.transmit and reply.leap != ntp.UNSYNCHRONIZED
        return ntp.posix_time(reply.transmit) if trusted else None
