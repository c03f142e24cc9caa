"""A Modbus master on the HAN port."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode

from meterbench.clients.changes import Changes
from meterbench.clients.errors import Refused, Violation
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.rtu import ExceptionCode, Frame, Function, RearmResult
from meterbench.specs.han import REARM, REGISTERS
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError, Noise, Silence
from meterbench.transports.link import Link
from meterbench.transports.schemes import open_link
from meterbench.transports.trace import Entry, Exchange

# How long the line stays free for a reply that may not come. Real ports take up to 1.5 s.
_TURNAROUND_SECONDS = 5
# A port may take the standard function for holding registers as a read too.
_READS = (0x03, Function.READ_INPUT_REGISTERS)
_ADDRESS = REGISTERS["modbus-address"].address


@dataclass(frozen=True)
class HanReply:
    """`content` is the registers' bytes, padding included, or the exception that came in their place."""

    content: bytes | ExceptionCode
    exchange: Exchange
    sent_at: float
    received_at: float
    is_rearm: bool = False

    @property
    def rearm_result(self) -> RearmResult | ExceptionCode:
        if isinstance(self.content, ExceptionCode):
            return self.content
        if self.content != rtu.padded(self.content[:1]) or not self.content:
            got = f"{len(self.content)} bytes, {self.content.hex(' ').upper()}"
            raise Violation("HAN-5.4.1.1", "one byte and a zero as padding", got, self.exchange)
        return RearmResult(self.content[0])


@dataclass(frozen=True)
class Outcome:
    """What came of a frame that may get no reply, and the address, if any, at which the port answered afterwards."""

    request: bytes
    reply: Frame | None
    found_at: int | None
    exchange: Exchange


@dataclass
class RearmHistory:
    """Outlives a case, because so does a meter's lock. The meter rearmed between the two times."""

    last_success_sent: float = float("-inf")
    last_success_received: float = float("-inf")


class HanAddress(Remedy):
    """`others` are those at which the port may be."""

    kind: str = "han-address"
    address: int
    others: list[int]

    def put_back(self, site: Site) -> None:
        site.get(HanClient).move(self.address, self.others)


class HanClient:
    def __init__(self, link: Link, changes: Changes, history: RearmHistory, gap: float = 0) -> None:
        self.history, self.address = history, link.settings.server_address
        self._link, self._changes, self._gap = link, changes, gap
        self._clock = link.settings.trace.clock
        self._quiet_until = self._clock.now() + gap

    def close(self) -> None:
        self._link.close()

    def read(self, address: int, quantity: int = 1, remark: str = "") -> HanReply:
        more = f" and {quantity - 1} more" if quantity > 1 else ""
        note = f"read 0x{address:04X}{more}{f', {remark}' if remark else ''}"
        reply = self.ask(rtu.read_registers(self.address, address, quantity), note)
        return replace(reply, is_rearm=(address, quantity) == (REARM.address, 1))

    def read_entries(self, index: int, quantity: int, start: int | None = None) -> HanReply:
        which = "newest entries" if start is None else f"entries from number {start}"
        return self.ask(
            rtu.read_entries(self.address, index, quantity, start), f"read {quantity} {which}, index {index}"
        )

    def ask(self, request: Frame, note: str) -> HanReply:
        sent = self._send(request.encode(), note)
        reply, received = self._receive()
        exchange = Exchange(sent, received)
        if (reply.slave, reply.function & ~rtu.EXCEPTION_FLAG) != (request.slave, request.function):
            expected = f"slave {request.slave} and function 0x{request.function:02X}"
            raise Violation(rtu.FRAME_RULE, expected, f"slave {reply.slave} and 0x{reply.function:02X}", exchange)
        exception = reply.exception
        return HanReply(reply.data[1:] if exception is None else exception, exchange, sent.time, received.time)

    def ask_unchecked(self, request: Frame, note: str) -> tuple[bytes, Exchange]:
        """The reply's bytes, whatever its CRC."""

        def cut(buffer: bytearray) -> bytes | None:
            size = rtu.reply_size(bytes(buffer[:3]))
            if size is None or len(buffer) < size:
                return None
            frame = bytes(buffer[:size])
            del buffer[:size]
            return frame

        sent = self._send(request.encode(), note)
        content, received = self._link.receive_with(cut)
        self._quiet_until = received.time + self._gap
        return content, Exchange(sent, received)

    def attempt(self, request: bytes, note: str, addresses: Sequence[int] = ()) -> Outcome:
        """Send any bytes, and then a request of another function, whose reply shows that no other will come.

        The second goes to each of the addresses at which the port may then be.
        """
        sent = self._send(request, note)
        for address in addresses or [self.address]:
            self._link.pause(min(self._link.settings.timeout, _TURNAROUND_SECONDS))
            self._send(rtu.read_entries(address, 2, 1).encode(), f"is the port at address {address}?")
        first, received = self._receive()
        if first.function & ~rtu.EXCEPTION_FLAG == Function.READ_LAST_PROFILE_ENTRIES:
            return Outcome(request, None, first.slave, Exchange(sent, received))
        try:
            found_at = self._receive(min(self._link.settings.timeout, 2 * _TURNAROUND_SECONDS))[0].slave
        except Silence:
            found_at = None
        return Outcome(request, first, found_at, Exchange(sent, received))

    def write(self, slave: int, register: int, value: int) -> Outcome:
        """Function 0x06. Whatever it does to the port's address is undone when the case ends."""
        original, others = self.address, [value & 0xFF] * (value & 0xFF not in (rtu.BROADCAST, self.address))
        request = rtu.write_register(slave, register, value).encode()
        self._check_permission(request)
        if value != original:
            remedy = HanAddress(address=original, others=others)
            self._changes.will_put_back(f"the HAN address of {self._link.settings.device}", remedy, self)
        outcome = self.attempt(request, f"write {value} to 0x{register:04X} of slave {slave}", [original, *others])
        self.address = outcome.found_at or original
        return outcome

    def answers(self, patience: float) -> tuple[bool, Exchange]:
        """Whether a sound reply comes within so many seconds."""
        sent = self._send(rtu.read_registers(self.address, _ADDRESS).encode(), f"read 0x{_ADDRESS:04X}")
        try:
            return True, Exchange(sent, self._receive(min(patience, self._link.settings.timeout))[1])
        except (Silence, Noise):
            return False, Exchange(sent)

    @property
    def sets_its_line(self) -> bool:
        """False behind a device server that the bench cannot configure."""
        url = self._link.settings.url
        return url.startswith("modbus+serial://") and "socket://" not in url

    @contextmanager
    def line(self, **options: int) -> Iterator[None]:
        """The same port with other options of its URL, such as baud."""
        settings = self._link.settings
        place, _, query = settings.url.partition("?")
        self._link.close()
        try:
            self._link = open_link(replace(settings, url=f"{place}?{urlencode(dict(parse_qsl(query)) | options)}"))
            yield
        finally:
            self._link.close()
            self._link = open_link(settings)

    def rearm(self, remark: str = "") -> HanReply:
        started = self._clock.now()
        try:
            reply = self.read(REARM.address, remark=remark)
        except (LinkError, Violation):
            # The meter may have rearmed all the same.
            self.history.last_success_sent, self.history.last_success_received = started, self._clock.now()
            raise
        if isinstance(reply.content, bytes) and reply.content[:1] == bytes([RearmResult.SUCCESS]):
            self.history.last_success_sent, self.history.last_success_received = reply.sent_at, reply.received_at
        return reply

    def move(self, goal: int, others: list[int]) -> None:
        """By broadcast first, which also reaches a port that took an address at which it cannot answer."""
        places, slave = [goal, *others], rtu.BROADCAST
        for _ in range(2):
            with suppress(Noise):
                outcome = self.attempt(
                    rtu.write_register(slave, _ADDRESS, goal).encode(), "put the address back", places
                )
                slave = self.address = outcome.found_at or slave
                if outcome.found_at == goal:
                    return
        raise Refused(f"the port stays at address {self.address}")

    def _check_permission(self, frame: bytes) -> None:
        """By the bytes, so that no range, wrong address or damaged frame gets past."""
        start, quantity = int.from_bytes(frame[2:4]), int.from_bytes(frame[4:6])
        if frame[1] in _READS and (REARM.address - start) % 0x10000 < max(quantity, 1):
            self._changes.require(Change.SUPPLY, f"reading 0x{REARM.address:04X}, which closes the breaker,")
        if frame[1] == Function.WRITE_SINGLE_REGISTER:
            self._changes.require(Change.SETTINGS, "writing a HAN register")

    def _send(self, frame: bytes, note: str) -> Entry:
        self._check_permission(frame)
        self._clock.sleep_until(self._quiet_until)
        return self._link.send(frame, note)

    def _receive(self, timeout: float | None = None) -> tuple[Frame, Entry]:
        content, received = self._link.receive_with(self._link.cut, timeout)
        self._quiet_until = received.time + self._gap
        reply = Frame.decode(content)
        function = Function(reply.function)
        usual = "registers" if function is Function.READ_INPUT_REGISTERS else function.words
        received.note = usual if reply.exception is None else str(reply.exception)
        return reply, received
