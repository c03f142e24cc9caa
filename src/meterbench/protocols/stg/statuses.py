"""The codes in which a concentrator reports on a request (6.5, 7.2.4, 9.3)."""

from typing import NamedTuple

from meterbench.protocols.coded import Coded


class RequestStatus(Coded):
    SUCCESS = 0
    IN_PROGRESS = 1
    METER_TIMEOUT = 2
    OUTDATED_ORDER = 3
    PARTIALLY_APPLIED = 4
    MALFORMED_REQUEST = 5
    HEAD_END_TIMEOUT = 6
    UNKNOWN_METER = 7
    WRONG_VERSION = 8
    CANCELLED = 9
    QUEUE_FULL = 10
    OTHER_REASON = 255


class MeterStatus(Coded):
    SUCCESS = 0
    ERROR = 1
    REPORT_MISSING = 2
    PARTIALLY_APPLIED = 3


class ComStatus(Coded):
    """A meter as the concentrator sees it (8.20.2.2), numbered as in S24."""

    PERMANENT_FAILURE = 0
    TEMPORARY_FAILURE = 1
    ACTIVE = 2


class MeterError(NamedTuple):
    category: int
    code: int

    def __str__(self) -> str:
        return f"{self.category}/{self.code}"


CONCENTRATOR_ERROR = MeterError(1, 0)
UNKNOWN_METER = MeterError(1, 1)
TEMPORARY_FAILURE = MeterError(2, 1)
PERMANENT_FAILURE = MeterError(2, 2)
COSEM_ERROR = MeterError(3, 0)
AUTHENTICATION_FAILURE = MeterError(3, 1)
DATA_ERROR = MeterError(3, 2)
NO_DATA = MeterError(3, 3)
REJECTED_BY_METER = MeterError(3, 4)
NOT_CONFIRMED = MeterError(3, 5)
REJECTED_BY_CONCENTRATOR = MeterError(3, 6)


class SwitchOrder(Coded):
    OPEN = 0
    CLOSE = 1
    CLOSE_RECONNECT = 2
