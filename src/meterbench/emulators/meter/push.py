"""Push setup (class 40): sends a DataNotification over TCP, UDP or a serial port."""

import contextlib
import ipaddress
import socket
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols.dlms import hdlc
from meterbench.protocols.dlms.data import NULL, Data, WrongType, array, long_unsigned, structure, unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.hdlc_parameters import Parameters
from meterbench.protocols.dlms.hdlc_transfer import segments
from meterbench.protocols.dlms.objects import PushTransport, push_destination
from meterbench.protocols.dlms.profile import Column, read_columns
from meterbench.protocols.dlms.services import AccessResult, DataNotification
from meterbench.protocols.dlms.wrapper import WrapperFrame
from meterbench.specs.alarms import PUSH_CLIENT, PUSH_SOURCE
from meterbench.transports.pseudo_terminal import PseudoTerminal
from meterbench.transports.streams import UdpStream
from meterbench.transports.transit import Transit


@dataclass(frozen=True)
class Courier:
    """Carries a push to its listener, and returns when it is there, so that virtual time cannot overtake it."""

    terminal: PseudoTerminal | None = None
    transit: Transit | None = None
    timeout: float = 5

    def deliver(self, frame: WrapperFrame, transport: int, address: str) -> None:
        if transport == PushTransport.HDLC and self.terminal:
            self._hand_over(self.terminal.write, _unnumbered_frames(frame))
            return
        host, _, port = address.rpartition(":")
        host = host.strip("[]")
        # The emulator calls loopback addresses only.
        if not ipaddress.ip_address(host).is_loopback:
            return
        if transport == PushTransport.UDP:
            with contextlib.closing(UdpStream(host, int(port), self.timeout)) as stream:
                self._hand_over(stream.write, frame.encode())
        elif transport == PushTransport.TCP:
            with socket.create_connection((host, int(port)), self.timeout) as link:
                link.sendall(frame.encode())
                link.shutdown(socket.SHUT_WR)
                # The listener closes when it has the push.
                link.recv(1)

    def _hand_over(self, write: Callable[[bytes], None], content: bytes) -> None:
        if self.transit:
            self.transit.sent(len(content))
        write(content)
        if self.transit:
            self.transit.settle(self.timeout)


def _unnumbered_frames(push: WrapperFrame) -> bytes:
    route = hdlc.Address(push.destination), hdlc.Address(push.source)
    return b"".join(
        hdlc.HdlcFrame(*route, hdlc.control("ui", last=not more), content, more).encode()
        for content, more in segments(hdlc.LLC_RESPONSE + push.apdu, Parameters().transmit_length)
    )


@behaviour("push-setup", classes=[40])
class PushSetup(CosemObject):
    client_address = PUSH_CLIENT
    courier = Courier()

    def start(self) -> None:
        pushed = [self.meter.objects[name].spec.value for name in self.spec.facts["pushes"]]
        self.stored |= {
            "push_object_list": array(Column(attribute).to_data() for attribute in pushed),
            "send_destination_and_method": push_destination(""),
            "communication_window": array([]),
            "randomisation_start_interval": long_unsigned(0),
            "number_of_retries": unsigned(0),
            "repetition_delay": long_unsigned(0),
        }
        self._invocations = 0
        self._waiting: deque[bytes] = deque()
        self._sending = threading.Lock()

    def write_push_object_list(self, value: Data) -> None:
        try:
            read_columns(value)
        except WrongType as error:
            raise Denied(AccessResult.TYPE_UNMATCHED) from error
        self.stored["push_object_list"] = value

    def trigger(self) -> None:
        self._invocations += 1
        values = [self._value_of(column) for column in read_columns(self.stored["push_object_list"])]
        now = DateTime.at(self.meter.time, self.meter.zone)
        self._waiting.append(DataNotification(self._invocations, now.to_bytes(), structure(*values)).encode())
        self.meter.clock.call_later(0, self._send_next)

    def protect(self, notification: bytes) -> bytes:
        if not self.meter.options.get("ciphered-push"):
            return notification
        return self.meter.security.protect(notification, self.meter.clients["management"], general=True)

    def _value_of(self, column: Column) -> Data:
        try:
            source, name = self.meter.locate(column.attribute)
            return source.get(name)
        except Denied:
            return NULL

    def _send_next(self) -> None:
        with self._sending:
            with self.meter.awake():
                route = self.stored["send_destination_and_method"]
                frame = WrapperFrame(PUSH_SOURCE, self.client_address, self.protect(self._waiting.popleft()))
            with contextlib.suppress(ValueError, OSError, OverflowError):
                transport, address, _ = route.members(3)
                self.courier.deliver(frame, transport.integer, address.octets.decode("ascii"))
