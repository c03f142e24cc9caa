"""An NTP server on UDP, whose time and keys a scenario chooses."""

from collections.abc import Hashable
from dataclasses import dataclass

from meterbench.protocols import ntp
from meterbench.transports.reactor import Reactor
from meterbench.transports.trace import BENCH, Entry, Trace

_PRIMARY = 1


@dataclass(frozen=True)
class Request:
    datagram: bytes
    port: int
    entry: Entry


class NtpServer:
    """It answers once it has been given a time. A request that `key` signed gets an answer signed with `reply_key`."""

    def __init__(self, reactor: Reactor, trace: Trace, device: str, address: str) -> None:
        self.address = address
        self.requests: list[Request] = []
        self.key_id, self.key = 0, b""
        self.reply_key: bytes | None = None
        self._reactor, self._trace, self._device = reactor, trace, device
        self._lead: float | None = None

    def listen(self, port: int) -> int:
        bound = self._reactor.datagrams(
            lambda sender, datagram: self._answer(sender, datagram, bound), self.address, port
        )
        return bound

    def share(self, key_id: int, key: bytes) -> None:
        self.key_id, self.key, self.reply_key = key_id, key, key

    def set_time(self, moment: float) -> None:
        self._lead = moment - self._trace.clock.now()

    def now(self) -> float:
        return self._trace.clock.now() + (self._lead or 0)

    def _answer(self, _: Hashable, datagram: bytes, port: int) -> list[bytes]:
        entry = self._trace.record(self._device, BENCH, datagram, f"NTP request to port {port}")
        reply = self._reply(datagram)
        if reply:
            self._trace.record(BENCH, self._device, reply, "NTP reply")
        self.requests.append(Request(datagram, port, entry))
        return [reply] if reply else []

    def _reply(self, datagram: bytes) -> bytes | None:
        try:
            request = ntp.Packet.from_bytes(datagram)
        except ValueError:
            return None
        if self._lead is None or request.mode != ntp.CLIENT:
            return None
        now = ntp.timestamp(self.now())
        header = ntp.Packet(ntp.SERVER, now, request.transmit, now, request.version, stratum=_PRIMARY).to_bytes()
        algorithm = ntp.signing_algorithm(datagram, self.key)
        return ntp.signed(header, self.key_id, self.reply_key, algorithm) if algorithm and self.reply_key else header
