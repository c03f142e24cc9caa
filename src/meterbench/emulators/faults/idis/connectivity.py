"""Faults in auto connect, wake-up, the SMS channel and the communication log."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.application import ApplicationLayer
from meterbench.emulators.meter.event_logs import EventLog
from meterbench.emulators.meter.idis.connectivity import AutoConnect
from meterbench.emulators.meter.idis.modem import AutoAnswer, ConnectionWatch, MeterModem
from meterbench.emulators.meter.idis.sms_channel import SmsChannel
from meterbench.emulators.meter.objects import CosemObject, Event
from meterbench.emulators.meter.services import NOT_POSSIBLE
from meterbench.emulators.meter.session import SMS, Session
from meterbench.protocols.dlms import short_wrapper
from meterbench.protocols.dlms.connectivity import CallType, ConnectMode
from meterbench.protocols.dlms.data import Data, double_long_unsigned
from meterbench.protocols.dlms.general_blocks import unconfirmed_blocks
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security import Ciphered
from meterbench.protocols.dlms.services import GeneralBlock, Selection, SetRequest
from meterbench.protocols.dlms.wrapper import WrapperFrame
from meterbench.protocols.sms import ShortMessage

_LOG = "communication-log"
_FAILURES = ("-failure", "-low", "too-many-calls")


@fault("reconnection-not-pushed")
class SilentReconnection(AutoConnect):
    """Sends the push on connectivity only at its very first connection."""

    def announce(self) -> None:
        pass


@fault("mode-101-obeys-window")
class AlwaysWindowed(AutoConnect):
    """Keeps to a calling window in mode 101 too."""

    def is_scheduled(self) -> bool:
        windows = self.windows
        return any(each.is_open(self.meter.time, self.meter.zone) for each in windows) if windows else True


@fault("calling-window-never-closes")
class NeverLeaves(AutoConnect):
    """Stays on the network outside its calling window."""

    def is_scheduled(self) -> bool:
        return self.mode is not ConnectMode.ON_DEMAND


@fault("calling-window-never-opens")
class NeverReturns(AutoConnect):
    """Does not notice that a calling window has begun."""

    def when_due(self) -> None:
        pass


@fault("window-end-cuts-traffic")
class CutsTraffic(AutoConnect):
    """Leaves the network at the end of its calling window, also in the middle of traffic."""

    def last_use(self) -> float:
        return super().last_use() if self.mode is ConnectMode.ON_DEMAND else float("-inf")


@fault("connect-method-does-nothing")
class DeadMethod(AutoConnect):
    """Confirms the connect method, and stays off the network."""

    def do_connect(self, value: Data | None) -> None:
        pass


@fault("mode-102-connects-on-demand")
class AlwaysOnDemand(AutoConnect):
    """Treats mode 102 as mode 103."""

    def connects_on_demand(self) -> bool:
        return True


@fault("wake-up-ignored")
class NeverWakes(AutoAnswer):
    """Knows its allowed callers, and does not connect when they call."""

    def wake_up(self) -> None:
        pass


@fault("any-caller-is-allowed")
class AnyCaller(AutoAnswer):
    """Gives a number that is not listed the rights of every call type."""

    def call_types(self, number: str) -> set[CallType]:
        return super().call_types(number) or {CallType.DATA_CALL, CallType.WAKE_UP}


@fault("call-type-ignored")
class AnyType(AutoAnswer):
    """Checks that a caller is listed, and not for which call type."""

    def call_types(self, number: str) -> set[CallType]:
        return {CallType.DATA_CALL, CallType.WAKE_UP} if super().call_types(number) else set()


@fault("data-call-never-answered")
class NeverAnswers(AutoAnswer):
    """Takes every call for a wake-up, and answers none."""

    def answers(self, kinds: set[CallType]) -> bool:
        return False


@fault("sms-requests-dropped")
class WakeUpOnly(SmsChannel):
    """Takes every SMS for a wake-up."""

    def receive(self, message: ShortMessage) -> None:
        super().receive(ShortMessage(message.number))


@fault("sms-needs-unicast-key")
class UnicastOnly(SmsChannel):
    """Takes a request by SMS only under the unicast key."""

    def takes_key(self, message: Ciphered) -> bool:
        return not message.broadcast


@fault("sms-takes-any-key")
class AnyKey(SmsChannel):
    """Takes a request by SMS under the unicast key too."""

    def takes_key(self, message: Ciphered) -> bool:
        return True


@fault("sms-takes-only-set")
class OnlySet(SmsChannel):
    """Carries out a SET that comes by SMS, and no ACTION."""

    def serve_request(self, session: Session, request: Apdu) -> bool:
        return isinstance(request, SetRequest) and super().serve_request(session, request)


@fault("sms-pdu-size-128")
class SmallBuffer(SmsChannel):
    """Keeps only the first 128 bytes of a request that comes by SMS."""

    def carry_out(self, frame: WrapperFrame) -> bool:
        return super().carry_out(WrapperFrame(frame.source, frame.destination, frame.apdu[:128]))


@fault("sms-confirmed-request-served")
class ServesConfirmed(SmsChannel):
    """Carries out a confirmed request that comes by SMS."""

    def takes_service_class(self, invoke: int) -> bool:
        return True


@fault("sms-errors-answered")
class AnswersErrors(SmsChannel):
    """Answers an SMS that it cannot serve with an exception response."""

    def refuse(self, message: ShortMessage) -> None:
        reply = WrapperFrame(1, self.meter.clients["pre-established"].address, NOT_POSSIBLE.encode())
        self.sent.append(ShortMessage(message.number, short_wrapper.encode(reply)))


@fault("sms-addresses-unchecked")
class AnyAddress(SmsChannel):
    """Skips the short wrapper, and does not look at its addresses."""

    def is_addressed(self, frame: WrapperFrame) -> bool:
        return True


@fault("sms-takes-general-blocks")
class TakesBlocks(SmsChannel):
    """Unpacks a general block that comes by SMS."""

    def carry_out(self, frame: WrapperFrame) -> bool:
        block = self.meter.application.read(frame.apdu)
        content = block.content if isinstance(block, GeneralBlock) else frame.apdu
        return super().carry_out(WrapperFrame(frame.source, frame.destination, content))


@fault("sms-needs-no-protection")
class TrustsSms(ApplicationLayer):
    """Trusts an allowed caller, and serves its SMS with no protection."""

    def opened(self, session: Session, message: Apdu | None) -> Apdu | None:
        return message if self.port == SMS and not isinstance(message, Ciphered) else super().opened(session, message)


@fault("sms-push-has-ip-wrapper")
class LongWrapper(SmsChannel):
    """Puts the wrapper of TCP and UDP before a push by SMS."""

    def contents(self, frames: list[WrapperFrame]) -> list[bytes]:
        return [frames[0].encode()] if super().contents(frames) else []


@fault("sms-push-in-general-blocks")
class PushesBlocks(SmsChannel):
    """Cuts a long push into general blocks, one to an SMS."""

    def contents(self, frames: list[WrapperFrame]) -> list[bytes]:
        push = frames[0]
        blocks = unconfirmed_blocks(push.apdu, short_wrapper.MAX_PDU_SIZE)
        pieces = (WrapperFrame(push.source, push.destination, block.encode()) for block in blocks)
        return super().contents(frames) or [short_wrapper.encode(each) for each in pieces]


@fault("modem-failures-not-logged")
class HidesFailures(MeterModem):
    """Logs what its modem achieves, and none of its failures."""

    def report(self, event: str) -> None:
        if not event.endswith(_FAILURES):
            super().report(event)


@fault("modem-successes-not-logged")
class HidesSuccesses(MeterModem):
    """Logs the failures of its modem, and nothing else."""

    def report(self, event: str) -> None:
        if event.endswith(_FAILURES):
            super().report(event)


@fault("no-connection-not-logged")
class NoTimeout(ConnectionWatch):
    """Does not log that the head end has stayed away."""

    def timed_out(self) -> None:
        pass


@fault("local-access-not-logged")
class NoLocalEvent(EventLog):
    """Does not log communication on the local port."""

    def hear(self, event: Event) -> None:
        if event.name != "local-communication-attempt":
            super().hear(event)


@fault("communication-log-of-50")
class SmallLog(EventLog):
    """Has room for 50 entries in the communication log."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        small = (self.spec.name, name) == (_LOG, "profile_entries")
        return double_long_unsigned(50) if small else super().get(name, selection)


@fault("communication-log-ignores-range")
class WholeLog(EventLog):
    """Sends the whole communication log, whatever range is asked for."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        return super().get(name, None if self.spec.name == _LOG else selection)


@fault("communication-event-starts-at-0")
class EventZero(CosemObject):
    """Shows 0 in the communication event object before the first event."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        return Data(value.type, 0) if self.spec.name == "communication-event" and value.value == 255 else value


@fault("communication-event-not-updated")
class StaleEvent(EventLog):
    """Writes a communication event into its log, and puts the event object back afterwards."""

    def hear(self, event: Event) -> None:
        holder = self.meter.objects[self.facts["code"]] if self.spec.name == _LOG else None
        before = holder and holder.get("value")
        super().hear(event)
        if holder and before:
            holder.stored["value"] = before
