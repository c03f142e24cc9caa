"""A value over time, kept as its changes."""

import bisect
import math
from itertools import pairwise
from typing import Generic, TypeVar

_Value = TypeVar("_Value")
_CHANGES_KEPT = 5000


class Timeline(Generic[_Value]):
    def __init__(self, first: _Value) -> None:
        self._times, self._values = [-math.inf], [first]

    def set(self, moment: float, value: _Value) -> None:
        if value != self._values[-1]:
            # A clock that was set back does not reorder what has happened.
            self._times.append(max(moment, self._times[-1]))
            self._values.append(value)
            del self._times[1:-_CHANGES_KEPT], self._values[1:-_CHANGES_KEPT]

    def before(self, moment: float) -> _Value:
        return self._values[bisect.bisect_left(self._times, moment) - 1]

    def changes(self, start: float = -math.inf, end: float = math.inf) -> list[float]:
        return [each for each in self._times if start < each < end]

    def spans(self, start: float, end: float) -> list[tuple[float, _Value]]:
        """Each value between the two moments, with the seconds that it lasted."""
        edges = [start, *self.changes(start, end), end]
        return [(last - first, self.before(last)) for first, last in pairwise(edges) if last > first]
