"""xDLMS over SMS (IDIS 8.5 and 9.2): unconfirmed requests in, and pushes out."""

from collections import deque

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.idis.modem import AutoAnswer, MeterModem
from meterbench.emulators.meter.objects import Component, Event
from meterbench.emulators.meter.session import SMS, Session
from meterbench.protocols.dlms import short_wrapper
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.objects import PushTransport
from meterbench.protocols.dlms.push_route import PushRoute
from meterbench.protocols.dlms.security import Ciphered, SecurityError
from meterbench.protocols.dlms.services import CONFIRMED, ActionRequest, SetRequest
from meterbench.protocols.dlms.wrapper import NotWrapper, WrapperFrame
from meterbench.protocols.sms import ShortMessage

_CLIENT = "pre-established"
_LOGICAL_DEVICE = 1
_MOST_UNDELIVERED = 64


@behaviour("sms-channel")
class SmsChannel(Component):
    """`sent` holds what the meter has handed to the network."""

    def start(self) -> None:
        self.sent: deque[ShortMessage] = deque(maxlen=_MOST_UNDELIVERED)

    @property
    def auto_answer(self) -> AutoAnswer:
        return self.meter.find("auto-answer", AutoAnswer)

    @property
    def is_reachable(self) -> bool:
        return self.meter.powered and self.meter.every(MeterModem)[0].registered

    def hear(self, event: Event) -> None:
        if event.name == "push-for-other-transport" and event["route"].transport is PushTransport.SMS:
            self.push(event["frames"], event["route"])

    def push(self, frames: list[WrapperFrame], route: PushRoute) -> None:
        if route.destination.isdigit() and self.meter.every(MeterModem)[0].registered:
            self.sent.extend(ShortMessage(route.destination.decode(), each) for each in self.contents(frames))

    def contents(self, frames: list[WrapperFrame]) -> list[bytes]:
        """A push that does not fit one message is not sent."""
        fits = len(frames) == 1 and len(frames[0].apdu) <= short_wrapper.MAX_PDU_SIZE
        return [short_wrapper.encode(frames[0])] if fits else []

    def receive(self, message: ShortMessage) -> None:
        if not self.trusts(message.number):
            return
        if not message.content:
            self.wake_up()
            return
        try:
            frame = short_wrapper.decode(message.content)
        except NotWrapper:
            self.refuse(message)
            return
        with self.meter.application.on_port(SMS):
            if not (self.is_addressed(frame) and self.carry_out(frame)):
                self.refuse(message)

    def trusts(self, number: str) -> bool:
        return self.auto_answer.trusts_messages_of(number)

    def wake_up(self) -> None:
        self.auto_answer.wake_up()

    def refuse(self, message: ShortMessage) -> None:
        """The channel has no way back for errors."""

    def is_addressed(self, frame: WrapperFrame) -> bool:
        return (frame.source, frame.destination) == (self.meter.clients[_CLIENT].address, _LOGICAL_DEVICE)

    def carry_out(self, frame: WrapperFrame) -> bool:
        application = self.meter.application
        session, message = application.session_of({}, _CLIENT), application.read(frame.apdu)
        assert session is not None
        if isinstance(message, Ciphered) and not self.takes_key(message):
            return False
        try:
            request = application.opened(session, message)
        except SecurityError as error:
            application.report(error)
            return False
        return request is not None and self.serve_request(session, request)

    def takes_key(self, message: Ciphered) -> bool:
        return message.broadcast

    def serve_request(self, session: Session, request: Apdu) -> bool:
        if not isinstance(request, SetRequest | ActionRequest) or not self.takes_service_class(request.invoke):
            return False
        self.meter.application.services.serve(session, request)
        return True

    def takes_service_class(self, invoke: int) -> bool:
        return not invoke & CONFIRMED
