"""The xDLMS services with logical-name referencing."""

from dataclasses import dataclass
from struct import Struct
from typing import Annotated, ClassVar, NamedTuple, Self, TypeAlias

from meterbench.protocols.coded import Coded
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.layout import (
    BOOLEAN,
    DATA,
    LAST_DATA,
    OCTETS,
    Apdu,
    Field,
    coded,
    either,
    list_of,
    number,
    optional,
)
from meterbench.protocols.dlms.reader import Reader, with_length
from meterbench.specs.obis import Attribute, Method, Obis

CONFIRMED = 0x40
HIGH_PRIORITY = 0x80
INVOKE_ID_MASK = 0x0F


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


_ATTRIBUTE = _descriptor(Attribute)
_METHOD = _descriptor(Method)
_RESULT = coded(AccessResult)
_SELECTION = optional(
    Field(
        lambda value: bytes([value.selector]) + axdr.encode(value.parameters),
        lambda reader, what: Selection(reader.unsigned(1, what), axdr.read(reader)),
    )
)
_REFERENCE = Field(
    lambda value: _ATTRIBUTE.write(value.attribute) + _SELECTION.write(value.selection),
    lambda reader, what: Reference(_ATTRIBUTE.read(reader, what), _SELECTION.read(reader, what)),
)
_BLOCK = Field(
    lambda value: bytes([value.last]) + value.number.to_bytes(4) + with_length(value.content),
    lambda reader, what: Block(BOOLEAN.read(reader, what), reader.unsigned(4, what), reader.octets(what)),
)
_RETURNED = optional(either(DATA, AccessResult))
_OUTCOME = Field(
    lambda value: _RESULT.write(value.result) + _RETURNED.write(value.returned),
    lambda reader, what: ActionOutcome(_RESULT.read(reader, what), _RETURNED.read(reader, what)),
)
_TRAILING_COUNTER = Field(
    lambda value: b"" if value is None else value.to_bytes(4),
    _read_expected_counter,
)

BlockNumber: TypeAlias = Annotated[int, number(4)]
OneReference: TypeAlias = Annotated[Reference, _REFERENCE]
References: TypeAlias = Annotated[tuple[Reference, ...], list_of(_REFERENCE)]
OneMethod: TypeAlias = Annotated[Method, _METHOD]
Methods: TypeAlias = Annotated[tuple[Method, ...], list_of(_METHOD)]
OneBlock: TypeAlias = Annotated[Block, _BLOCK]
Result: TypeAlias = Annotated[AccessResult, _RESULT]
Results: TypeAlias = Annotated[tuple[AccessResult, ...], list_of(_RESULT)]
Values: TypeAlias = Annotated[tuple[Data, ...], list_of(DATA)]


@dataclass(frozen=True)
class Invocation(Apdu):
    """A GET, SET or ACTION message. `invoke` is the whole invoke-id-and-priority byte."""

    invoke: Annotated[int, number(1)]


@dataclass(frozen=True)
class GetRequest(Invocation, tag="C001", service="get-request"):
    reference: OneReference


@dataclass(frozen=True)
class GetRequestNext(Invocation, tag="C002", service="get-request-next"):
    block_number: BlockNumber


@dataclass(frozen=True)
class GetRequestWithList(Invocation, tag="C003", service="get-request-with-list"):
    references: References


@dataclass(frozen=True)
class GetResponse(Invocation, tag="C401", service="get-response"):
    result: Annotated[Data | AccessResult, either(LAST_DATA, AccessResult)]


@dataclass(frozen=True)
class GetResponseBlock(Invocation, tag="C402", service="get-response-with-datablock"):
    last: Annotated[bool, BOOLEAN]
    block_number: BlockNumber
    result: Annotated[bytes | AccessResult, either(OCTETS, AccessResult)]


@dataclass(frozen=True)
class GetResponseWithList(Invocation, tag="C403", service="get-response-with-list"):
    results: Annotated[tuple[Data | AccessResult, ...], list_of(either(DATA, AccessResult))]


@dataclass(frozen=True)
class SetRequest(Invocation, tag="C101", service="set-request"):
    reference: OneReference
    value: Annotated[Data, LAST_DATA]


@dataclass(frozen=True)
class SetRequestFirstBlock(Invocation, tag="C102", service="set-request-with-first-datablock"):
    reference: OneReference
    block: OneBlock


@dataclass(frozen=True)
class SetRequestBlock(Invocation, tag="C103", service="set-request-with-datablock"):
    block: OneBlock


@dataclass(frozen=True)
class SetRequestWithList(Invocation, tag="C104", service="set-request-with-list"):
    references: References
    values: Values


@dataclass(frozen=True)
class SetRequestWithListFirstBlock(Invocation, tag="C105", service="set-request-with-list-and-first-datablock"):
    references: References
    block: OneBlock


@dataclass(frozen=True)
class SetResponse(Invocation, tag="C501", service="set-response"):
    result: Result


@dataclass(frozen=True)
class SetResponseBlock(Invocation, tag="C502", service="set-response-datablock"):
    block_number: BlockNumber


@dataclass(frozen=True)
class SetResponseLastBlock(Invocation, tag="C503", service="set-response-last-datablock"):
    result: Result
    block_number: BlockNumber


@dataclass(frozen=True)
class SetResponseLastBlockWithList(Invocation, tag="C504", service="set-response-last-datablock-with-list"):
    results: Results
    block_number: BlockNumber


@dataclass(frozen=True)
class SetResponseWithList(Invocation, tag="C505", service="set-response-with-list"):
    results: Results


@dataclass(frozen=True)
class ActionRequest(Invocation, tag="C301", service="action-request"):
    method: OneMethod
    value: Annotated[Data | None, optional(LAST_DATA)]


@dataclass(frozen=True)
class ActionRequestNext(Invocation, tag="C302", service="action-request-next-pblock"):
    block_number: BlockNumber


@dataclass(frozen=True)
class ActionRequestWithList(Invocation, tag="C303", service="action-request-with-list"):
    methods: Methods
    values: Values


@dataclass(frozen=True)
class ActionRequestFirstBlock(Invocation, tag="C304", service="action-request-with-first-pblock"):
    method: OneMethod
    block: OneBlock


@dataclass(frozen=True)
class ActionRequestWithListFirstBlock(Invocation, tag="C305", service="action-request-with-list-and-first-pblock"):
    methods: Methods
    block: OneBlock


@dataclass(frozen=True)
class ActionRequestBlock(Invocation, tag="C306", service="action-request-with-pblock"):
    block: OneBlock


@dataclass(frozen=True)
class ActionResponse(Invocation, tag="C701", service="action-response"):
    outcome: Annotated[ActionOutcome, _OUTCOME]


@dataclass(frozen=True)
class ActionResponseBlock(Invocation, tag="C702", service="action-response-with-pblock"):
    block: OneBlock


@dataclass(frozen=True)
class ActionResponseWithList(Invocation, tag="C703", service="action-response-with-list"):
    outcomes: Annotated[tuple[ActionOutcome, ...], list_of(_OUTCOME)]


@dataclass(frozen=True)
class ActionResponseNext(Invocation, tag="C704", service="action-response-next-pblock"):
    block_number: BlockNumber


@dataclass(frozen=True)
class DataNotification(Apdu, tag="0F", service="data-notification"):
    long_invoke_id: Annotated[int, number(4)]
    date_time: Annotated[bytes, Field(with_length, _read_notification_time)]
    value: Annotated[Data, LAST_DATA]


@dataclass(frozen=True)
class EventNotification(Apdu, tag="C2", service="event-notification"):
    date_time: Annotated[bytes | None, optional(OCTETS)]
    attribute: Annotated[Attribute, _ATTRIBUTE]
    value: Annotated[Data, LAST_DATA]


@dataclass(frozen=True)
class ExceptionResponse(Apdu, tag="D8", service="exception-response"):
    state_error: Annotated[StateError, coded(StateError)]
    service_error: Annotated[ServiceError, coded(ServiceError)]
    expected_counter: Annotated[int | None, _TRAILING_COUNTER] = None

    def __str__(self) -> str:
        return f"an exception response: {self.state_error.words}, {self.service_error.words}"


@dataclass(frozen=True)
class GeneralBlock(Apdu, tag="E0", service="general-block-transfer"):
    MAX_WINDOW: ClassVar[int] = 0x3F

    control: Annotated[int, number(1)]
    block_number: Annotated[int, number(2)]
    acknowledged: Annotated[int, number(2)]
    content: Annotated[bytes, OCTETS]

    @classmethod
    def of(cls, block: Block, streaming: bool, window: int, acknowledged: int) -> Self:
        return cls(block.last << 7 | streaming << 6 | window, block.number, acknowledged, block.content)

    @property
    def last(self) -> bool:
        return bool(self.control & 0x80)

    @property
    def streaming(self) -> bool:
        """More blocks follow before the sender waits."""
        return bool(self.control & 0x40)

    @property
    def window(self) -> int:
        """How many blocks in a row the sender can take."""
        return self.control & self.MAX_WINDOW

    @property
    def aborts(self) -> bool:
        return self.last and not (self.block_number or self.acknowledged or self.content)

    def __str__(self) -> str:
        return f"general block {self.block_number}, acknowledging {self.acknowledged}, window {self.window}"


def split_into_blocks(content: bytes, size: int) -> list[Block]:
    starts = range(0, max(len(content), 1), size)
    return [Block(start == starts[-1], index, content[start : start + size]) for index, start in enumerate(starts, 1)]
