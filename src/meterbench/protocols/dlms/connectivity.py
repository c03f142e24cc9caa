"""The values of auto connect and auto answer."""

from collections.abc import Iterable

from meterbench.protocols.coded import Coded
from meterbench.protocols.dlms.data import Data, DataType, array, enum, octet_string, structure

DEDICATED_LINE = 0


class ConnectMode(Coded):
    ALWAYS = 101
    IN_WINDOW = 102
    IN_WINDOW_OR_ON_DEMAND = 103
    ON_DEMAND = 104


class CallType(Coded):
    DATA_CALL = 0
    WAKE_UP = 1


def allowed_callers(callers: Iterable[tuple[str, CallType]]) -> Data:
    return array(structure(octet_string(number.encode("ascii")), enum(kind)) for number, kind in callers)


def read_allowed_callers(value: Data) -> list[tuple[str, CallType]]:
    pairs = (item.members(2) for item in value.of(DataType.ARRAY).items)
    return [(number.octets.decode("latin-1"), CallType(kind.of(DataType.ENUM).integer)) for number, kind in pairs]
