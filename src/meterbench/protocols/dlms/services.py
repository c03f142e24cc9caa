"""The xDLMS services with logical-name referencing."""

from dataclasses import dataclass
from typing import Annotated, ClassVar, Self, TypeAlias

from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.layout import (
    BOOLEAN,
    DATA,
    LAST_DATA,
    OCTETS,
    Apdu,
    coded,
    either,
    list_of,
    number,
    optional,
)
from meterbench.protocols.dlms.service_fields import (
    ATTRIBUTE,
    BLOCK,
    METHOD,
    NOTIFICATION_TIME,
    OUTCOME,
    REFERENCE,
    RESULT,
    TRAILING_COUNTER,
)
from meterbench.protocols.dlms.service_fields import AccessResult as AccessResult
from meterbench.protocols.dlms.service_fields import ActionOutcome as ActionOutcome
from meterbench.protocols.dlms.service_fields import Block as Block
from meterbench.protocols.dlms.service_fields import Reference as Reference
from meterbench.protocols.dlms.service_fields import Selection as Selection
from meterbench.protocols.dlms.service_fields import ServiceError as ServiceError
from meterbench.protocols.dlms.service_fields import StateError as StateError
from meterbench.protocols.dlms.service_fields import split_into_blocks as split_into_blocks
from meterbench.specs.obis import Attribute, Method

CONFIRMED = 0x40
HIGH_PRIORITY = 0x80
INVOKE_ID_MASK = 0x0F


BlockNumber: TypeAlias = Annotated[int, number(4)]
OneReference: TypeAlias = Annotated[Reference, REFERENCE]
References: TypeAlias = Annotated[tuple[Reference, ...], list_of(REFERENCE)]
OneMethod: TypeAlias = Annotated[Method, METHOD]
Methods: TypeAlias = Annotated[tuple[Method, ...], list_of(METHOD)]
OneBlock: TypeAlias = Annotated[Block, BLOCK]
Result: TypeAlias = Annotated[AccessResult, RESULT]
Results: TypeAlias = Annotated[tuple[AccessResult, ...], list_of(RESULT)]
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
    outcome: Annotated[ActionOutcome, OUTCOME]


@dataclass(frozen=True)
class ActionResponseBlock(Invocation, tag="C702", service="action-response-with-pblock"):
    block: OneBlock


@dataclass(frozen=True)
class ActionResponseWithList(Invocation, tag="C703", service="action-response-with-list"):
    outcomes: Annotated[tuple[ActionOutcome, ...], list_of(OUTCOME)]


@dataclass(frozen=True)
class ActionResponseNext(Invocation, tag="C704", service="action-response-next-pblock"):
    block_number: BlockNumber


@dataclass(frozen=True)
class DataNotification(Apdu, tag="0F", service="data-notification"):
    long_invoke_id: Annotated[int, number(4)]
    date_time: Annotated[bytes, NOTIFICATION_TIME]
    value: Annotated[Data, LAST_DATA]


@dataclass(frozen=True)
class EventNotification(Apdu, tag="C2", service="event-notification"):
    date_time: Annotated[bytes | None, optional(OCTETS)]
    attribute: Annotated[Attribute, ATTRIBUTE]
    value: Annotated[Data, LAST_DATA]


@dataclass(frozen=True)
class ExceptionResponse(Apdu, tag="D8", service="exception-response"):
    state_error: Annotated[StateError, coded(StateError)]
    service_error: Annotated[ServiceError, coded(ServiceError)]
    expected_counter: Annotated[int | None, TRAILING_COUNTER] = None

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
