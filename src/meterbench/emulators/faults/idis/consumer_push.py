"""Faults of the consumer information push."""

from dataclasses import replace

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.application import MAX_PDU_SIZE, ApplicationLayer, Sessions
from meterbench.emulators.meter.idis.consumer_push import ConsumerPush, ConsumerSchedule
from meterbench.emulators.meter.objects import Denied, Event
from meterbench.emulators.meter.security_setup import ReceiveCounter, SecuritySetup
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms import hdlc
from meterbench.protocols.dlms.data import Data, array, double_long_unsigned
from meterbench.protocols.dlms.hdlc import HdlcFrame
from meterbench.protocols.dlms.objects import PushTransport
from meterbench.protocols.dlms.push_route import PushRoute
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.protocols.dlms.security_setup import KeyId
from meterbench.protocols.dlms.services import AccessResult, Selection
from meterbench.protocols.dlms.wrapper import WrapperFrame

_SETUP = "consumer-security-setup"


@fault("consumer-push-to-client-102")
class ToHeadEndClient(ConsumerPush):
    """Addresses the consumer push to the pre-established client."""

    client_address = 102


@fault("consumer-push-in-numbered-frames")
class NumberedFrames(ConsumerPush):
    """Sends the consumer push in I frames."""

    def hdlc_frames(self, push: WrapperFrame) -> list[HdlcFrame]:
        frames = enumerate(super().hdlc_frames(push))
        return [replace(frame, control=hdlc.control("i", sent=number, last=False)) for number, frame in frames]


@fault("consumer-push-byte-stuffed")
class Stuffed(ConsumerPush):
    """Escapes the bytes 7E and 7D inside a frame, as PPP does."""

    def on_the_line(self, frame: HdlcFrame) -> bytes:
        inner = frame.encode()[1:-1].replace(b"\x7d", b"\x7d\x5d").replace(b"\x7e", b"\x7d\x5e")
        return bytes([hdlc.FLAG, *inner, hdlc.FLAG])


@fault("consumer-push-over-tcp")
class OverTcp(ConsumerPush):
    """Sends the consumer push over TCP if its destination says so."""

    def offers(self, transport: PushTransport) -> bool:
        return True


@fault("consumer-port-named-by-number")
class PortNumber(ConsumerPush):
    """Wants a port number as its HDLC destination, and refuses a logical name."""

    def write_send_destination_and_method(self, value: Data) -> None:
        if len(PushRoute.from_data(value).destination) != 1:
            raise Denied(AccessResult.OTHER_REASON)
        super().write_send_destination_and_method(value)


@fault("consumer-push-to-port-4060")
class OtherPort(ConsumerPush):
    """Leaves the factory with another UDP port for the consumer push."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        if name != "send_destination_and_method":
            return value
        route = PushRoute.from_data(value)
        return replace(route, destination=route.destination.replace(b"0.0.0.0:4059", b"0.0.0.0:4060")).to_data()


@fault("consumer-message-not-forwarded")
class KeepsMessage(ConsumerPush):
    """Keeps a consumer message for the next scheduled push."""

    def hear(self, event: Event) -> None:
        if event.name != "consumer-message":
            super().hear(event)


@fault("consumer-push-under-management-keys")
class ManagementKeys(ConsumerPush):
    """Protects the consumer push with the management client's keys."""

    def protect(self, notification: bytes) -> bytes:
        return self.meter.security.protect(notification, self.meter.clients["management"], general=True)


@fault("consumer-push-has-own-title")
class OwnTitle(ConsumerPush):
    """Uses another system title towards the consumer."""

    def protect(self, notification: bytes) -> bytes:
        context = self.meter.security
        title, context.title = context.title, b"CIP" + context.title[3:]
        protected = super().protect(notification)
        context.title = title
        return protected


@fault("consumer-counter-stuck")
class StuckCounter(ConsumerPush):
    """Gives every consumer push the frame counter 1."""

    def protect(self, notification: bytes) -> bytes:
        self.meter.security.own_transmit_counters[self.client.security_setup] = 0
        return super().protect(notification)


@fault("consumer-counter-shown")
class ShowsCounter(ReceiveCounter):
    """Shows the consumer push's frame counter where that of the broadcast key belongs."""

    def read_value(self) -> Data:
        own = self.meter.security.own_transmit_counters
        shown = self.spec.name == "broadcast-receive-counter" and own
        return double_long_unsigned(max(own.values())) if shown else super().read_value()


@fault("consumer-key-not-installed")
class KeyNotInstalled(SecuritySetup):
    """Confirms a new key for the consumer, and goes on with the old one."""

    def install(self, key_id: KeyId, key: bytes) -> None:
        if self.spec.name != _SETUP:
            super().install(key_id, key)


@fault("consumer-key-keeps-counter")
class KeepsCounter(SecuritySetup):
    """Goes on counting its consumer pushes under new keys."""

    def restart_counters(self, key_id: KeyId) -> None:
        if self.spec.name != _SETUP:
            super().restart_counters(key_id)


@fault("consumer-key-resets-all-counters")
class ResetsAll(SecuritySetup):
    """Resets the management client's frame counters with a new key for the consumer."""

    def restart_counters(self, key_id: KeyId) -> None:
        super().restart_counters(key_id)
        if self.spec.name == _SETUP and key_id is KeyId.ENCRYPTION:
            self.meter.security.received.clear()


@fault("consumer-schedule-runs-first-time-only")
class FirstTimeOnly(ConsumerSchedule):
    """Obeys only the first execution time of the consumer push scheduler."""

    def write_execution_time(self, value: Data) -> None:
        super().write_execution_time(value)
        self.times = self.times[:1]


@fault("consumer-schedule-once-a-minute")
class OnceAMinute(ConsumerSchedule):
    """Leaves the factory with one consumer push a minute."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        return array(value.items[:1]) if name == "execution_time" else value


@fault("consumer-scheduler-names-tariff-scripts")
class WrongTable(ConsumerSchedule):
    """Shows the tariff script table as that of the consumer push scheduler."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        if name == "executed_script":
            return ScriptReference(self.meter.objects["tariff-scripts"].spec.obis, 8).to_data()
        return super().get(name, selection)


@fault("consumer-client-is-served")
class ServesConsumer(ApplicationLayer):
    """Answers client 103 as it does the public client."""

    def answer(self, sessions: Sessions, address: int, content: bytes) -> list[bytes]:
        clients = self.meter.clients
        if "cip" not in clients or address != clients["cip"].address:
            return super().answer(sessions, address, content)
        public = Session("public", clients["public"], self.meter.services["public"], MAX_PDU_SIZE)
        return super().answer({public.client.address: public}, public.client.address, content)
