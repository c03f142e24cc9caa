"""Carries a push over TCP, UDP or a serial port."""

import contextlib
import socket
from collections.abc import Callable
from dataclasses import dataclass

from meterbench.protocols.dlms import hdlc
from meterbench.protocols.dlms.hdlc_parameters import Parameters
from meterbench.protocols.dlms.hdlc_transfer import segments
from meterbench.protocols.dlms.objects import PushTransport
from meterbench.protocols.dlms.push_route import IpAddress
from meterbench.protocols.dlms.wrapper import WrapperFrame
from meterbench.transports.pseudo_terminal import PseudoTerminal
from meterbench.transports.streams import UdpStream
from meterbench.transports.transit import Transit


@dataclass(frozen=True)
class Courier:
    """It returns when the push is at its listener, so that virtual time cannot overtake it. It raises OSError."""

    terminal: PseudoTerminal | None = None
    transit: Transit | None = None
    timeout: float = 5

    def send_serial(self, content: bytes) -> None:
        if self.terminal is None:
            raise ConnectionError("nothing is on the serial port")
        self._hand_over(self.terminal.write, content)

    def send_ip(self, frames: list[WrapperFrame], transport: PushTransport, address: IpAddress, port: int) -> None:
        if not address.is_loopback:
            raise ConnectionError("the emulator calls loopback addresses only")
        if transport is PushTransport.UDP:
            with contextlib.closing(UdpStream(str(address), port, self.timeout)) as stream:
                for frame in frames:
                    self._hand_over(stream.write, frame.encode())
            return
        with socket.create_connection((str(address), port), self.timeout) as link:
            link.sendall(b"".join(frame.encode() for frame in frames))
            link.shutdown(socket.SHUT_WR)
            # The listener closes when it has the push.
            link.recv(1)

    def _hand_over(self, write: Callable[[bytes], None], content: bytes) -> None:
        if self.transit:
            self.transit.sent(len(content))
        write(content)
        if self.transit:
            self.transit.settle(self.timeout)


def unnumbered_frames(push: WrapperFrame) -> list[hdlc.HdlcFrame]:
    """None of them has the poll bit, since no answer is wanted."""
    route = hdlc.Address(push.destination), hdlc.Address(push.source)
    return [
        hdlc.HdlcFrame(*route, hdlc.control("ui", last=False), content, more)
        for content, more in segments(hdlc.LLC_RESPONSE + push.apdu, Parameters().transmit_length)
    ]
