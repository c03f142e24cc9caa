"""A queue of numbered messages (class 8449 of Energa-Operator)."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols.dlms.data import NULL, Data, DataType, array, double_long_unsigned, octet_string, structure
from meterbench.protocols.dlms.services import AccessResult


@behaviour("message-queue")
class MessageQueue(CosemObject):
    """Its fact `size` is the room for payloads, in bytes."""

    def start(self) -> None:
        self.messages: list[tuple[int, bytes]] = []
        self.last_id = 0

    @property
    def size(self) -> int:
        return int(self.facts["size"])

    def free_space(self) -> int:
        return self.size - sum(len(payload) for _, payload in self.messages)

    def read_buffer(self) -> Data:
        return array(
            structure(double_long_unsigned(number), octet_string(payload)) for number, payload in self.messages
        )

    def read_buffer_size(self) -> Data:
        return double_long_unsigned(self.size)

    def read_buffer_free_space(self) -> Data:
        return double_long_unsigned(max(self.free_space(), 0))

    def read_last_enqueued_message_id(self) -> Data:
        return double_long_unsigned(self.last_id)

    def do_reset(self, value: Data | None) -> None:
        self.messages, self.last_id = [], 0

    def do_enqueue_message(self, value: Data | None) -> None:
        number, payload = (value or NULL).members(2)
        if not self.is_new(number.of(DataType.DOUBLE_LONG_UNSIGNED).integer):
            raise Denied(AccessResult.TYPE_UNMATCHED)
        if not self.fits(payload.octets):
            raise Denied(AccessResult.READ_WRITE_DENIED)
        self.messages.append((number.integer, payload.octets))
        self.last_id = number.integer

    def is_new(self, number: int) -> bool:
        return number > self.last_id

    def fits(self, payload: bytes) -> bool:
        return len(payload) <= self.free_space()

    def do_remove_messages(self, value: Data | None) -> Data:
        self.remove((value or NULL).of(DataType.DOUBLE_LONG_UNSIGNED).integer)
        return self.read_buffer_free_space()

    def remove(self, last_read: int) -> None:
        self.messages = [message for message in self.messages if message[0] > last_read]
