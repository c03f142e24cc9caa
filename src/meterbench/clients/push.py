"""Receives the messages that a meter sends by itself."""

import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

from meterbench.clients.association import Reply
from meterbench.clients.errors import Violation
from meterbench.clients.silences import note_empty_wait
from meterbench.protocols.dlms import apdu, security, wrapper
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.general_blocks import UnconfirmedBlocks
from meterbench.protocols.dlms.hdlc_unsolicited import UnsolicitedMessages
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.objects import PushTransport
from meterbench.protocols.dlms.push_route import PushRoute
from meterbench.protocols.dlms.security import SECURITY_RULE, Ciphered, Keys, SecurityError
from meterbench.protocols.dlms.services import DataNotification, GeneralBlock
from meterbench.transports.errors import Unreachable
from meterbench.transports.reactor import Connection, Reactor, Receiver, authority
from meterbench.transports.streams import SerialStream
from meterbench.transports.trace import BENCH, Entry, Exchange, Trace
from meterbench.transports.transit import Transit
from meterbench.user_input import UsageError

_READ_SECONDS = 0.05


@dataclass(frozen=True)
class Push:
    """`frame` is None for bytes that were not a wrapper frame. From a serial port it has the HDLC addresses."""

    frame: wrapper.WrapperFrame | None
    message: Apdu | None
    entry: Entry
    # The general blocks in which it came, and all its bytes.
    blocks: tuple[GeneralBlock, ...] = ()
    wire: bytes = b""

    @property
    def evidence(self) -> Exchange:
        return Exchange(received=self.entry)

    def notification(self, keys: Keys | None) -> DataNotification:
        if self.frame is None:
            raise Violation(wrapper.WRAPPER_RULE, "a wrapper frame", self.entry.note, self.evidence)
        reply = Reply(self.message, self.entry.findings, self.evidence)
        reply.require_sound()
        if isinstance(self.message, Ciphered) and keys:
            try:
                self.entry.plain = security.unprotect(self.message, keys, b"")
                reply = Reply(*apdu.decode(self.entry.plain), self.evidence)
            except SecurityError as error:
                raise Violation(SECURITY_RULE, "a push that the keys open", str(error), self.evidence) from error
            reply.require_sound()
        return reply.expecting(DataNotification)


class PushListener:
    """`destination` is the value of send_destination_and_method that leads a push here."""

    def __init__(self, reactor: Reactor, trace: Trace, device: str, transit: Transit | None = None) -> None:
        self.pushes: list[Push] = []
        # What came on a serial port and was no push.
        self.noise: list[Entry] = []
        self.address = ""
        self._reactor, self._trace, self._device, self._transit = reactor, trace, device, transit
        self.transport = PushTransport.TCP
        # For a serial port: the logical name of the meter's setup object for it.
        self.hdlc_setup = b""
        self._taken = 0
        self._blocks, self._wire = UnconfirmedBlocks(), b""

    @property
    def route(self) -> PushRoute:
        return PushRoute(self.transport, self.hdlc_setup or self.address.encode("ascii"))

    @property
    def destination(self) -> Data:
        return self.route.to_data()

    @property
    def stray_blocks(self) -> list[int]:
        """The numbers of the general blocks that have come and made no whole message."""
        return sorted(self._blocks.blocks)

    @contextmanager
    def refusing_on_tcp(self, host: str, port: int) -> Iterator[int]:
        """Hold a port on which nothing listens, so that each connection to it is refused."""
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as held:
            held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                held.bind((host, port))
            except OSError as error:
                raise UsageError(f"cannot bind {host} port {port}: {error}") from error
            self.address = authority(host, held.getsockname()[1])
            yield held.getsockname()[1]

    def listen_on_tcp(self, host: str, port: int) -> None:
        self.address = authority(host, self._reactor.listen(self._open_session, host, port))

    def listen_on_udp(self, host: str, port: int) -> None:
        def receive(_: object, datagram: bytes) -> list[bytes]:
            self._read_wrapper(bytearray(datagram), complete=True)
            self._arrived(datagram)
            return []

        self.transport = PushTransport.UDP
        self.address = authority(host, self._reactor.datagrams(receive, host, port))

    @contextmanager
    def listening_on_serial(self, port: str, baud: int, parity: str) -> Iterator[None]:
        """For HDLC frames that the meter sends with no connection."""
        try:
            stream = SerialStream(port, baud, 1, _READ_SECONDS, parity[0].upper())
        except (OSError, ValueError) as error:
            raise Unreachable(port, f"cannot open the port for pushes: {error}") from error
        self.transport = PushTransport.HDLC
        stop = threading.Event()
        reader = threading.Thread(target=self._read_serial, args=(stream, stop), name="pushes", daemon=True)
        reader.start()
        try:
            yield
        finally:
            stop.set()
            reader.join()
            stream.close()

    def take(self, timeout: float) -> Push | None:
        """The next push that no step has taken yet; None if there is none within the timeout."""
        if not self._trace.clock.wait_for(lambda: len(self.pushes) > self._taken, timeout):
            note_empty_wait(self._trace, "push")
            return None
        self._taken += 1
        return self.pushes[self._taken - 1]

    def discard(self) -> None:
        self._taken = len(self.pushes)

    def forget(self) -> None:
        """As if nothing had come yet."""
        self.pushes, self.noise, self._taken = [], [], 0

    def _open_session(self, connection: Connection) -> Receiver:
        buffer = bytearray()

        def receive(content: bytes) -> None:
            buffer.extend(content)
            if not self._read_wrapper(buffer, complete=not content):
                connection.close()

        return receive

    def _read_wrapper(self, buffer: bytearray, complete: bool) -> bool:
        """False if the bytes are not wrapper frames."""
        try:
            while buffer and (frame := wrapper.cut(buffer)):
                self._add(frame, frame.encode())
            if buffer and complete:
                raise wrapper.NotWrapper("a frame that was cut short")
        except wrapper.NotWrapper as error:
            self.pushes.append(Push(None, None, self._trace.record(self._device, BENCH, bytes(buffer), str(error))))
            return False
        return True

    def _read_serial(self, stream: SerialStream, stop: threading.Event) -> None:
        assembler = UnsolicitedMessages()
        try:
            while not stop.is_set():
                content = stream.read(_READ_SECONDS)
                for each in assembler.feed(content):
                    if each.frame:
                        route = each.frame.source.upper, each.frame.destination.upper
                        self._add(wrapper.WrapperFrame(*route, each.apdu), each.wire)
                    else:
                        # A serial line has noise, and a listener may start in mid-frame: neither is the meter's fault.
                        self.noise.append(self._trace.record(self._device, BENCH, each.wire, "not a whole push"))
                self._arrived(content)
        except OSError as error:
            self._reactor.crashes.append(Unreachable(self._device, f"the port for pushes was lost: {error}"))

    def _add(self, frame: wrapper.WrapperFrame, wire: bytes) -> None:
        entry = self._trace.record(self._device, BENCH, wire)
        message, entry.findings = apdu.decode(frame.apdu)
        blocks: list[GeneralBlock] | None = []
        self._wire += wire
        if isinstance(message, GeneralBlock) and not entry.findings:
            entry.note = f"push: {message}"
            if (blocks := self._blocks.add(message)) is None:
                return
            frame = replace(frame, apdu=b"".join(block.content for block in blocks))
            message, entry.findings = apdu.decode(frame.apdu)
        entry.note = f"push: {message.service if message else 'unreadable'}" + ", in general blocks" * bool(blocks)
        self.pushes.append(Push(frame, message, entry, tuple(blocks or ()), self._wire))
        self._wire = b""

    def _arrived(self, content: bytes) -> None:
        if self._transit:
            self._transit.arrived(len(content))
