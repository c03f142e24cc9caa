"""Faults in triggering, timing and filling a push."""

from dataclasses import replace

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.objects import Denied, Event
from meterbench.emulators.meter.push import Errand, PushSetup
from meterbench.emulators.meter.schedules import SingleActionSchedule
from meterbench.protocols.dlms import apdu, security
from meterbench.protocols.dlms.data import NULL, Data, array
from meterbench.protocols.dlms.objects import PushTransport
from meterbench.protocols.dlms.profile import Column
from meterbench.protocols.dlms.push_route import PushRoute
from meterbench.protocols.dlms.services import AccessResult, GeneralBlock

_DESTINATION = "send_destination_and_method"
_CONFIRMED = 1 << 30


def _is_interval(schedule: SingleActionSchedule) -> bool:
    return schedule.spec.name.startswith("push-scheduler")


@fault("push-schedule-dead")
class DeadSchedule(SingleActionSchedule):
    """Stores the times of a push scheduler, and never runs its script."""

    def execute(self) -> None:
        if not _is_interval(self):
            super().execute()


@fault("push-sent-when-scheduled")
class PushesWhenWritten(SingleActionSchedule):
    """Pushes as soon as a push scheduler is given a time."""

    def write_execution_time(self, value: Data) -> None:
        super().write_execution_time(value)
        if _is_interval(self) and value.items:
            self.execute()


@fault("push-schedulers-share-a-script")
class SharedScript(SingleActionSchedule):
    """Sends the push of interval 1, whichever push scheduler falls due."""

    def execute(self) -> None:
        if _is_interval(self):
            self.meter.find("push-interval-1", PushSetup).trigger()
        else:
            super().execute()


@fault("push-on-alarm-dead")
class NoAlarmPush(PushSetup):
    """Never sends the push on alarm."""

    def trigger(self) -> None:
        if self.spec.name != "push-on-alarm":
            super().trigger()


@fault("commissioning-pushes-nothing")
class NoInstallationPush(PushSetup):
    """Has a push on installation that the commissioning trigger does not reach."""

    def hear(self, event: Event) -> None:
        if event.name != "stimulus":
            super().hear(event)


@fault("registration-lacks-address")
class NoAddress(PushSetup):
    """Leaves its IP address out of the push on installation."""

    def values(self) -> list[Data]:
        if self.spec.name == "push-on-installation":
            self.stored["push_object_list"] = array(self.stored["push_object_list"].items[:1])
        return super().values()


@fault("power-down-pushed-at-power-up")
class LateLastGasp(PushSetup):
    """Sends the push on power down only when the power is back."""

    def hear(self, event: Event) -> None:
        swapped = {"power-down": "", "power-up": "power-down"} if self.spec.name == "push-on-power-down" else {}
        super().hear(replace(event, name=swapped.get(event.name, event.name)))


@fault("push-window-ignored")
class IgnoresWindow(PushSetup):
    """Pushes at once, also outside the communication windows."""

    def is_in_window(self) -> bool:
        return True


@fault("push-waits-for-next-window")
class WaitsForStart(PushSetup):
    """Pushes only at the start of a communication window, and not inside one."""

    def is_in_window(self) -> bool:
        was_open = any(each.is_open(self.meter.time - 1, self.meter.zone) for each in self.windows)
        return super().is_in_window() and not was_open


@fault("push-outside-window-dropped")
class DropsOutsideWindow(PushSetup):
    """Forgets a push that is triggered outside the communication windows."""

    def trigger(self) -> None:
        if self.is_in_window():
            super().trigger()


@fault("push-delay-not-random")
class NoRandomDelay(PushSetup):
    """Stores the randomisation interval, and pushes at once."""

    def start_delay(self) -> float:
        return 0


@fault("push-delay-follows-interval")
class DelayAfterInterval(PushSetup):
    """Waits the whole randomisation interval, and then a random time."""

    def start_delay(self) -> float:
        return self.get("randomisation_start_interval").integer + super().start_delay()


@fault("push-never-retried")
class NeverRetries(PushSetup):
    """Gives a push up at the first failure."""

    def may_retry(self, errand: Errand) -> bool:
        return False


@fault("push-retried-for-ever")
class AlwaysRetries(PushSetup):
    """Tries a push again until it succeeds, whatever the number of retries."""

    def may_retry(self, errand: Errand) -> bool:
        return self.retry_delay() > 0


@fault("push-repetition-delay-ignored")
class FixedRetryDelay(PushSetup):
    """Tries a push again after 20 s, whatever the repetition delay."""

    def retry_delay(self) -> float:
        return 20


@fault("push-list-sent-backwards")
class Backwards(PushSetup):
    """Works through the push object list from its end."""

    def values(self) -> list[Data]:
        return super().values()[::-1]


@fault("push-has-public-rights")
class PublicRights(PushSetup):
    """Pushes null-data for all that the public client may not read."""

    def value_of(self, column: Column) -> Data:
        source, name = self.meter.locate(column.attribute)
        return super().value_of(column) if source.spec.rights_of("public", name) else NULL


@fault("push-leaves-missing-data-out")
class SkipsMissing(PushSetup):
    """Leaves a value that it does not have out of a push, so that the others move up."""

    def values(self) -> list[Data]:
        return [each for each in super().values() if each != NULL]


@fault("long-push-sent-whole")
class NoBlocks(PushSetup):
    """Sends a push in one piece, however long it is."""

    def messages(self, protected: bytes) -> list[bytes]:
        return [protected]


@fault("push-blocks-count-from-0")
class BlocksFromZero(PushSetup):
    """Numbers the general blocks of a push from 0."""

    def messages(self, protected: bytes) -> list[bytes]:
        blocks = [apdu.decode(each)[0] for each in super().messages(protected)]
        shifted = [
            replace(each, block_number=each.block_number - 1) for each in blocks if isinstance(each, GeneralBlock)
        ]
        return [each.encode() for each in shifted] or [protected]


@fault("push-invoke-id-constant")
class ConstantInvokeId(PushSetup):
    """Gives every push the invoke id 1."""

    def next_invoke_id(self) -> int:
        return 1


@fault("push-asks-for-confirmation")
class ConfirmedPush(PushSetup):
    """Sets the service class bit of a push's long invoke id."""

    def next_invoke_id(self) -> int:
        return super().next_invoke_id() | _CONFIRMED


@fault("push-under-broadcast-key")
class BroadcastKey(PushSetup):
    """Protects a push with the broadcast key."""

    def protect(self, notification: bytes) -> bytes:
        client, context = self.client, self.meter.security
        if client.keys is None or client.broadcast_key is None:
            return super().protect(notification)
        keys, counter = replace(client.keys, encryption=client.broadcast_key), context.next_counter()
        return security.protect(notification, client.protection, keys, context.title, counter, broadcast=True).encode()


@fault("push-leaves-title-out")
class NoTitle(PushSetup):
    """Sends general-glo-ciphering with an empty system title."""

    def protect(self, notification: bytes) -> bytes:
        protected = super().protect(notification)
        message = apdu.decode(protected)[0]
        return replace(message, title=b"").encode() if isinstance(message, security.Ciphered) else protected


@fault("destination-needs-padded-numbers")
class PaddedNumbers(PushSetup):
    """Takes an IPv4 destination only with three digits in each number."""

    def set(self, name: str, value: Data) -> None:
        numbers = PushRoute.from_data(value).destination.partition(b":")[0].split(b".") if name == _DESTINATION else []
        if len(numbers) == 4 and any(len(each) != 3 for each in numbers):
            raise Denied(AccessResult.OTHER_REASON)
        super().set(name, value)


@fault("destination-refuses-brackets")
class NoBrackets(PushSetup):
    """Refuses a destination with an IPv6 address in brackets."""

    def set(self, name: str, value: Data) -> None:
        if name == _DESTINATION and PushRoute.from_data(value).destination.startswith(b"["):
            raise Denied(AccessResult.OTHER_REASON)
        super().set(name, value)


@fault("sms-destination-needs-plus")
class NeedsPlus(PushSetup):
    """Takes a telephone number as a destination only with a plus sign."""

    def set(self, name: str, value: Data) -> None:
        route = PushRoute.from_data(value) if name == _DESTINATION else None
        if route and route.transport is PushTransport.SMS and not route.destination.startswith(b"+"):
            raise Denied(AccessResult.OTHER_REASON)
        super().set(name, value)


@fault("sms-push-has-own-counter")
class SmsCounter(PushSetup):
    """Counts its pushes by SMS apart from all that it sends over IP."""

    sent_by_sms = 0

    def protect(self, notification: bytes) -> bytes:
        context = self.meter.security
        if self.route.transport is not PushTransport.SMS:
            return super().protect(notification)
        shared, context.transmit_counter = context.transmit_counter, self.sent_by_sms
        protected = super().protect(notification)
        self.sent_by_sms, context.transmit_counter = context.transmit_counter, shared
        return protected
