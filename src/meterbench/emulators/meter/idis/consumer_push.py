"""Consumer information push (IDIS 6.11): its port, and its schedule."""

import contextlib
from dataclasses import replace

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.courier import unnumbered_frames
from meterbench.emulators.meter.objects import Denied, Event
from meterbench.emulators.meter.push import PushSetup
from meterbench.emulators.meter.schedules import SingleActionSchedule
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.hdlc import HdlcFrame
from meterbench.protocols.dlms.objects import PushTransport
from meterbench.protocols.dlms.push_route import PushRoute
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.dlms.wrapper import WrapperFrame
from meterbench.transports.pseudo_terminal import PseudoTerminal
from meterbench.transports.reactor import Reactor

# By the comm_speed of an HDLC setup.
_BAUD_RATES = (300, 600, 1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200)


@behaviour("consumer-push")
class ConsumerPush(PushSetup):
    """To save work it sends nothing while nobody could hear it."""

    _terminal: PseudoTerminal | None = None

    def serve(self, reactor: Reactor) -> dict[str, str]:
        self._terminal = reactor.new_terminal()
        return {"consumer-port": self._terminal.path}

    def write_send_destination_and_method(self, value: Data) -> None:
        if not self.offers(PushRoute.from_data(value).transport):
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["send_destination_and_method"] = value

    def offers(self, transport: PushTransport) -> bool:
        return transport is PushTransport.named(str(self.meter.options.get("cip-interface", "hdlc")))

    def has_destination(self) -> bool:
        route, port = self.route, self.meter.objects["consumer-port-setup"]
        if route.transport is PushTransport.HDLC:
            baud = _BAUD_RATES[port.get("comm_speed").integer]
            return self.names_port(route) and self._terminal is not None and self._terminal.runs_at(baud)
        with contextlib.suppress(ValueError):
            return route.endpoint()[0].is_loopback
        return False

    def names_port(self, route: PushRoute) -> bool:
        return route.destination == self.meter.objects["consumer-port-setup"].spec.obis

    def can_reach(self, route: PushRoute) -> bool:
        """The consumer's network is not the head end's."""
        return True

    def deliver(self, frames: list[WrapperFrame], route: PushRoute) -> None:
        if route.transport is not PushTransport.HDLC:
            super().deliver(frames, route)
            return
        content = b"".join(self.on_the_line(each) for frame in frames for each in self.hdlc_frames(frame))
        replace(self.courier, terminal=self._terminal).send_serial(content)

    def hdlc_frames(self, push: WrapperFrame) -> list[HdlcFrame]:
        return unnumbered_frames(push)

    def on_the_line(self, frame: HdlcFrame) -> bytes:
        return frame.encode()


@behaviour("consumer-schedule")
class ConsumerSchedule(SingleActionSchedule):
    """It rests while its push would go nowhere, since four times a minute is too often to count for nothing."""

    def first_after(self, moment: float) -> float | None:
        heard = self.meter.find("consumer-push", ConsumerPush).has_destination()
        return super().first_after(moment) if heard else None

    def hear(self, event: Event) -> None:
        if event.name == "written" and isinstance(event["target"], ConsumerPush):
            self.due = self.first_after(self.meter.time)
            self.meter.reschedule(self)
        super().hear(event)
