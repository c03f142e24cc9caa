"""One request, order or run of a task, from its arrival to its final status."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from meterbench.protocols.stg.statuses import MeterError, RequestStatus

Timeframe = tuple[float, float]


class Requester(NamedTuple):
    """Who waits for an answer: a request's IdPet (0 for a task) and the head end's number."""

    request_id: int
    head_end: int = 1


class Rejected(Exception):
    """Ends a request or an order at once, with this status."""

    def __init__(self, status: RequestStatus = RequestStatus.MALFORMED_REQUEST) -> None:
        super().__init__(str(status))
        self.status = status


@dataclass(frozen=True)
class Query:
    """`filter` is the Parameters of an event query. No `meter_ids` means all meters."""

    report: str
    timeframe: Timeframe
    meter_ids: tuple[str, ...] = ()
    filter: str = ""
    source: str = "DCC"
    # False for a task with TpStore=N.
    may_store: bool = True


@dataclass
class Progress:
    """How far one meter is, in the words of G10."""

    status: str = "Working"
    retries: int = 0
    next_retry: float | None = None
    error: MeterError | None = None


@dataclass(eq=False)
class Work:
    """`name` is the report, order or command. `task` is the TpTar, or the name of a cycle."""

    kind: Literal["request", "order", "task", "cycle"]
    name: str
    to: Requester
    priority: int
    received: float
    task: str = ""
    status: str = "Idle"
    meters: dict[str, Progress] = field(default_factory=dict)
    wants_line: bool = False
    cancelled: bool = False
    # The head end wants what has been collected so far.
    forced: bool = False
    # It has sent its final status.
    ended: bool = False
