"""Times in which a meter may push, call or answer: pairs of a start and an end, which may recur."""

import math
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

from meterbench.protocols.dlms.data import Data, DataType, array, structure
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.recurrence import SECOND_LAST_DAY, Recurrence


class Window(NamedTuple):
    start: DateTime
    end: DateTime

    @classmethod
    def around(cls, wall: datetime, start: float, end: float) -> "Window":
        """From and until so many seconds after a reading of the meter's clock."""
        return cls(*(DateTime.local(wall + timedelta(seconds=each)) for each in (start, end)))

    def next_edges(self, after: float, zone: tzinfo) -> tuple[float, float]:
        """When it next opens, and next closes."""
        start, end = (Recurrence.of(each).next_instant(after, zone) or math.inf for each in self)
        return start, end

    def is_open(self, moment: float, zone: tzinfo) -> bool:
        start, end = self.next_edges(moment, zone)
        return end < start

    @property
    def is_possible(self) -> bool:
        """Whether each field is in its range, or is a wildcard."""
        return all(
            (1 <= each.month <= 12 or each.month >= SECOND_LAST_DAY)
            and (1 <= each.day <= 31 or each.day >= SECOND_LAST_DAY)
            and bool(Recurrence.of(each).time_of_day.times())
            for each in self
        )


def read_windows(value: Data) -> list[Window]:
    return [Window(*map(DateTime.from_data, item.members(2))) for item in value.of(DataType.ARRAY).items]


def windows_data(*windows: Window) -> Data:
    return array(structure(each.start.to_data(), each.end.to_data()) for each in windows)


def next_edge(windows: list[Window], after: float, zone: tzinfo) -> float | None:
    """When one of them next opens or closes."""
    first = min((edge for each in windows for edge in each.next_edges(after, zone)), default=math.inf)
    return first if first < math.inf else None
