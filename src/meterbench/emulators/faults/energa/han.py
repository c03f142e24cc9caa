"""Mistakes in the message queues, and in the push to the home gateway."""

from datetime import datetime

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.energa.han import HanPush, PeriodicSchedule
from meterbench.emulators.meter.message_queue import MessageQueue
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms.data import Data, array, double_long_unsigned, enum
from meterbench.protocols.dlms.hdlc import HdlcFrame
from meterbench.protocols.dlms.recurrence import DatePattern, Recurrence


@fault("energa-queue-newest-first")
class QueueNewestFirst(MessageQueue):
    """Shows the newest message first."""

    def read_buffer(self) -> Data:
        return array(reversed(super().read_buffer().items))


@fault("energa-queue-free-space-constant")
class QueueFreeSpaceConstant(MessageQueue):
    """Shows the whole size as free."""

    def read_buffer_free_space(self) -> Data:
        return self.read_buffer_size()


@fault("energa-queue-takes-same-id")
class QueueTakesSameId(MessageQueue):
    """Takes a message with the id of the last one."""

    def is_new(self, number: int) -> bool:
        return number >= self.last_id


@fault("energa-queue-forgets-last-id")
class QueueForgetsLastId(MessageQueue):
    """Takes any id when the queue is empty."""

    def is_new(self, number: int) -> bool:
        return not self.messages or super().is_new(number)


@fault("energa-queue-checks-size-alone")
class QueueChecksSizeAlone(MessageQueue):
    """Compares a message with the queue's size, and not with its free space."""

    def fits(self, payload: bytes) -> bool:
        return len(payload) <= self.size


@fault("energa-queue-keeps-last-read")
class QueueKeepsLastRead(MessageQueue):
    """Removes only the messages below the id that was read."""

    def remove(self, last_read: int) -> None:
        super().remove(last_read - 1)


@fault("energa-queue-removal-returns-nothing")
class QueueRemovalReturnsNothing(MessageQueue):
    """Returns no free space after a removal."""

    def invoke(self, name: str, value: Data | None) -> Data | None:
        super().invoke(name, value)
        return None


@fault("energa-queue-reset-keeps-last-id")
class QueueResetKeepsLastId(MessageQueue):
    """Keeps the last id over a reset."""

    def do_reset(self, value: Data | None) -> None:
        self.messages = []


@fault("energa-queue-open-to-all")
class QueueOpenToAll(ObjectAccess):
    """Lets every client invoke the methods of a queue."""

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        method = isinstance(target, MessageQueue) and member in target.spec.interface.methods
        return "x" if method else super().rights(session, target, member)


@fault("energa-queue-counts-headers")
class QueueCountsHeaders(MessageQueue):
    """Keeps each message's id and length in the 4096 bytes, so that the longest does not fit."""

    def fits(self, payload: bytes) -> bool:
        return len(payload) + 6 <= self.free_space()


@fault("energa-queue-of-2048-bytes")
class QueueOf2048Bytes(MessageQueue):
    """Has 2048 bytes in each queue."""

    def read_buffer_size(self) -> Data:
        return double_long_unsigned(2048)


@fault("energa-push-scheduler-of-type-1")
class PushSchedulerOfType1(PeriodicSchedule):
    """Shows the push scheduler with type 1."""

    def read_type(self) -> Data:
        return enum(1)


@fault("energa-push-of-10-objects")
class PushOf10Objects(HanPush):
    """Takes no more than 10 objects for the push."""

    def most_objects(self) -> int:
        return 10


@fault("energa-push-values-reversed")
class PushValuesReversed(HanPush):
    """Sends the values of a push from the last to the first."""

    def values(self) -> list[Data]:
        return super().values()[::-1]


@fault("energa-push-without-poll")
class PushWithoutPoll(HanPush):
    """Sends a waiting push after any frame, with the poll bit or without."""

    def is_released_by(self, frame: HdlcFrame, connected: bool) -> bool:
        return frame.kind in ("ui", "rr")


@fault("energa-push-needs-empty-ui")
class PushNeedsEmptyUi(HanPush):
    """Does not take RR as a poll for the push."""

    def is_released_by(self, frame: HdlcFrame, connected: bool) -> bool:
        return frame.kind == "ui" and super().is_released_by(frame, connected)


@fault("energa-push-needs-connection")
class PushNeedsConnection(HanPush):
    """Pushes only on an HDLC connection."""

    def is_released_by(self, frame: HdlcFrame, connected: bool) -> bool:
        return connected and super().is_released_by(frame, connected)


@fault("energa-push-period-from-its-start")
class PushPeriodFromItsStart(PeriodicSchedule):
    """Counts the period from the last push or setting of the clock, and not from midnight."""

    def next_wall(self, entry: Recurrence, now: datetime) -> datetime | None:
        midnight = now.replace(hour=0, minute=0, second=0, microsecond=0)
        first = super().next_wall(entry, midnight)
        return now + (first - midnight) if first else None


@fault("energa-push-date-ignored")
class PushDateIgnored(PeriodicSchedule):
    """Pushes on every day, whatever the date of the schedule."""

    def next_wall(self, entry: Recurrence, now: datetime) -> datetime | None:
        return super().next_wall(entry._replace(days=DatePattern()), now)
