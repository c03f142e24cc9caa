"""A message queue (class 8449), used by the clients that the profile gives each role."""

from typing import NamedTuple

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import ObjectRemedy
from meterbench.clients.safety.site import Site
from meterbench.protocols.dlms.data import Data, DataType, double_long_unsigned, integer, octet_string, structure
from meterbench.protocols.dlms.services import AccessResult, ActionOutcome
from meterbench.specs.object_model import ObjectSpec, object_model
from meterbench.specs.vocabulary import Change


class Message(NamedTuple):
    id: int
    payload: bytes

    @classmethod
    def sample(cls, number: int, size: int) -> "Message":
        """No two ids give the same bytes, and a long one holds every byte value."""
        return cls(number, bytes((number + 7 * at + at // 256) % 256 for at in range(size)))

    def to_data(self) -> Data:
        return structure(double_long_unsigned(self.id), octet_string(self.payload))


class EmptyQueue(ObjectRemedy):
    kind: str = "empty-queue"

    def put_back(self, site: Site) -> None:
        spec = next(each for each in object_model("energa").values() if str(each.obis) == self.obis)
        queue = MessageQueue(site.meter, spec)
        queue.reset()
        if queue.messages():
            raise Refused("the queue has messages after its reset", site.meter.last_exchange)


class MessageQueue:
    def __init__(self, meter: Meter, spec: ObjectSpec) -> None:
        self.meter, self.spec = meter, spec
        self.sender, self.taker = (
            next(client for client, letters in spec.rights[method].items() if "x" in letters)
            for method in ("enqueue_message", "remove_messages")
        )

    def read(self, name: str, client: str | None = None) -> Data:
        reading = self.meter.client_named(client or self.taker).read(self.spec.attribute(name))
        self.meter.last_exchange = reading.exchange
        return reading.value

    def messages(self) -> list[Message]:
        pairs = (each.members(2) for each in self.read("buffer").of(DataType.ARRAY).items)
        return [Message(number.integer, payload.octets) for number, payload in pairs]

    def free_space(self) -> int:
        return self.read("buffer_free_space", self.sender).integer

    def invoke(self, client: str, method: str, parameter: Data) -> ActionOutcome:
        self.meter.changes.require(Change.DATA, f"invoking {method}")
        association = self.meter.client_named(client)
        outcome = association.invoke(self.spec.method(method), parameter)
        self.meter.last_exchange = association.last_exchange
        return outcome

    def enqueue(self, message: Message) -> AccessResult:
        """A meter may give the code as the action's result, or return it."""
        result, returned = self.invoke(self.sender, "enqueue_message", message.to_data())
        coded = result is AccessResult.SUCCESS and isinstance(returned, Data) and type(returned.value) is int
        return AccessResult(returned.value) if coded and isinstance(returned, Data) else result

    def remove(self, last_read: int) -> ActionOutcome:
        return self.invoke(self.taker, "remove_messages", double_long_unsigned(last_read))

    def reset(self) -> None:
        if (result := self.invoke(self.sender, "reset", integer(0)).result) is not AccessResult.SUCCESS:
            raise Refused(f"the meter refused to reset {self.spec.obis}: {result}", self.meter.last_exchange, result)

    def borrow(self) -> None:
        """Empty it now, and again when the case ends."""
        changes, what = self.meter.changes, f"the queue {self.spec.obis} of {self.meter.id}"
        changes.require(Change.DATA, "using a message queue")
        if self.read("last_enqueued_message_id").integer or self.messages():
            changes.cannot_undo(f"{what} lost its messages and its last id")
            self.reset()
        self.meter.will_put_back(what, EmptyQueue(obis=str(self.spec.obis)))
