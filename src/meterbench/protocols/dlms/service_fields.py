"""What the xDLMS services are made of: results, references and blocks, and how each is encoded."""

from struct import Struct
from typing import NamedTuple

from meterbench.protocols.coded import Coded
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.layout import (
    BOOLEAN,
    DATA,
    Field,
    coded,
    either,
    optional,
)
from meterbench.protocols.dlms.reader import Reader, with_length
from meterbench.specs.obis import Attribute, Method, Obis


class AccessResult(Coded):
    """Data-Access-Result. Action-Result uses the same numbers, with "long action" for "long get"."""

    SUCCESS = 0
    HARDWARE_FAULT = 1
    TEMPORARY_FAILURE = 2
    READ_WRITE_DENIED = 3
    OBJECT_UNDEFINED = 4
    OBJECT_CLASS_INCONSISTENT = 9
    OBJECT_UNAVAILABLE = 11
    TYPE_UNMATCHED = 12
    SCOPE_OF_ACCESS_VIOLATED = 13
    DATA_BLOCK_UNAVAILABLE = 14
    LONG_GET_ABORTED = 15
    NO_LONG_GET_IN_PROGRESS = 16
    LONG_SET_ABORTED = 17
    NO_LONG_SET_IN_PROGRESS = 18
    DATA_BLOCK_NUMBER_INVALID = 19
    OTHER_REASON = 250


class StateError(Coded):
    SERVICE_NOT_ALLOWED = 1
    SERVICE_UNKNOWN = 2


class ServiceError(Coded):
    OPERATION_NOT_POSSIBLE = 1
    SERVICE_NOT_SUPPORTED = 2
    OTHER_REASON = 3
    PDU_TOO_LONG = 4
    DECIPHERING_ERROR = 5
    INVOCATION_COUNTER_ERROR = 6


class Selection(NamedTuple):
    selector: int
    parameters: Data


class Reference(NamedTuple):
    attribute: Attribute
    selection: Selection | None = None


class Block(NamedTuple):
    last: bool
    number: int
    content: bytes


class ActionOutcome(NamedTuple):
    result: AccessResult
    returned: Data | AccessResult | None = None


_DESCRIPTOR = Struct(">H6sB")


def _descriptor(kind: type[Attribute] | type[Method]) -> Field:
    def read(reader: Reader, what: str) -> Attribute | Method:
        if reader.end - reader.position < _DESCRIPTOR.size:
            # Field by field, so that the finding names the place where it ends.
            return kind(reader.unsigned(2, what), Obis(reader.take(6, what)), reader.unsigned(1, what))
        class_id, name, member = _DESCRIPTOR.unpack(reader.take(_DESCRIPTOR.size, what))
        return kind(class_id, Obis(name), member)

    return Field(lambda value: value.class_id.to_bytes(2) + value.obis + bytes([value.number]), read)


def _read_notification_time(reader: Reader, what: str) -> bytes:
    if reader.content[reader.position : reader.position + 2] == b"\x09\x0c":
        reader.error("the notification's date-time has a type tag (09), which does not belong there")
        reader.position += 1
    start = reader.position
    time = reader.octets(what)
    if len(time) not in (0, 12):
        reader.error(f"the notification's date-time has {len(time)} bytes, not 0 or 12", start)
    return time


def _read_expected_counter(reader: Reader, what: str) -> int | None:
    """It follows the invocation-counter error alone, and older meters leave it out."""
    follows = reader.content[reader.position - 1] == ServiceError.INVOCATION_COUNTER_ERROR
    return reader.unsigned(4, what) if follows and reader.remaining else None


ATTRIBUTE = _descriptor(Attribute)
METHOD = _descriptor(Method)
RESULT = coded(AccessResult)
_SELECTION = optional(
    Field(
        lambda value: bytes([value.selector]) + axdr.encode(value.parameters),
        lambda reader, what: Selection(reader.unsigned(1, what), axdr.read(reader)),
    )
)
REFERENCE = Field(
    lambda value: ATTRIBUTE.write(value.attribute) + _SELECTION.write(value.selection),
    lambda reader, what: Reference(ATTRIBUTE.read(reader, what), _SELECTION.read(reader, what)),
)
BLOCK = Field(
    lambda value: bytes([value.last]) + value.number.to_bytes(4) + with_length(value.content),
    lambda reader, what: Block(BOOLEAN.read(reader, what), reader.unsigned(4, what), reader.octets(what)),
)
_RETURNED = optional(either(DATA, AccessResult))
OUTCOME = Field(
    lambda value: RESULT.write(value.result) + _RETURNED.write(value.returned),
    lambda reader, what: ActionOutcome(RESULT.read(reader, what), _RETURNED.read(reader, what)),
)
TRAILING_COUNTER = Field(
    lambda value: b"" if value is None else value.to_bytes(4),
    _read_expected_counter,
)
NOTIFICATION_TIME = Field(with_length, _read_notification_time)


def split_into_blocks(content: bytes, size: int) -> list[Block]:
    starts = range(0, max(len(content), 1), size)
    return [Block(start == starts[-1], index, content[start : start + size]) for index, start in enumerate(starts, 1)]
