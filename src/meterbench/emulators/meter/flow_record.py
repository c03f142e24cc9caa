"""What has flowed through a meter. Nothing is added up until a register is read."""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from meterbench.emulators.meter.power_flow import REACTIVE, Flow, kind_of

# Group E counts the rates of contract 1 from 1 and has their total at 10; contract 2 follows from 11.
CONTRACT_STEP = 10


class Rate(NamedTuple):
    """0 is no rate: only the total over all contracts counts."""

    active: int
    reactive: int


def contract_of(group_e: int) -> int:
    """0 for the total over all contracts."""
    return (group_e + CONTRACT_STEP - 1) // CONTRACT_STEP


@cache
def counts(rates: tuple[Rate, ...], quantity: int, group_e: int) -> bool:
    """Whether a register counts while these rates, one for each contract, are in force."""
    contract = contract_of(group_e)
    if not 0 < contract <= len(rates):
        return not contract
    rate = rates[contract - 1].reactive if kind_of(quantity) in REACTIVE else rates[contract - 1].active
    return bool(rate) and group_e % CONTRACT_STEP in (0, rate)


class Stretch(NamedTuple):
    """A time, on the meter's clock, in which nothing changed. The last one is replaced as it grows."""

    start: float
    end: float
    flow: Flow
    rates: tuple[Rate, ...]
    demand_period: int


class Cursor:
    """A reader's place in the record."""

    def __init__(self, record: list[Stretch]) -> None:
        self._record, self._index, self._read = record, 0, float("-inf")

    def unread(self) -> Iterator[tuple[float, Stretch]]:
        """Each stretch that has something new, and the time from which it is new."""
        for index in range(self._index, len(self._record)):
            stretch = self._record[index]
            start = max(stretch.start, self._read) if index == self._index else stretch.start
            self._index, self._read = index, stretch.end
            if start < stretch.end:
                yield start, stretch

    def skip_all_but(self, seconds: float) -> None:
        for index in range(len(self._record) - 1, self._index - 1, -1):
            stretch = self._record[index]
            seconds -= stretch.end - stretch.start
            if seconds <= 0:
                if index > self._index or stretch.start - seconds > self._read:
                    self._index, self._read = index, stretch.start - seconds
                return


class Counter:
    """The energy of one quantity under one rate."""

    def __init__(self, record: list[Stretch], quantity: int, group_e: int, initial: float) -> None:
        self._record, self._quantity, self._group_e, self._initial = record, quantity, group_e, initial
        # The sum over the stretches before this one, which alone may still grow.
        self._open, self._closed = 0, 0.0

    def total(self) -> float:
        latest = 0.0
        for start, end, flow, rates, _ in self._record[self._open :]:
            self._closed += latest
            counted = not self._group_e or counts(rates, self._quantity, self._group_e)
            latest = flow.level(self._quantity) * (end - start) / 3600 if counted else 0.0
        self._open = max(len(self._record) - 1, 0)
        return self._initial + (self._closed + latest)


class Period(NamedTuple):
    """`mean` is over the whole period, and `rates` are those at its end."""

    end: float
    mean: float
    rates: tuple[Rate, ...]


class Averager:
    """Cuts one quantity into periods: of `seconds`, or else of the meter's demand period."""

    def __init__(self, record: list[Stretch], quantity: int, seconds: int | None = None) -> None:
        self.cursor, self.seconds = Cursor(record), seconds
        # The integral over the period that is running.
        self.running = 0.0
        self._quantity, self._start, self._length = quantity, 0.0, 0
        self._rates: tuple[Rate, ...] = ()

    def ended(self) -> Iterator[Period]:
        """The periods that have ended since the last call."""
        for start, stretch in self.cursor.unread():
            length, level = self.seconds or stretch.demand_period, stretch.flow.level(self._quantity)
            while start < stretch.end:
                boundary = start // length * length
                # The clock was set, the power was away, or the length was changed.
                if self._length and (boundary, length) != (self._start, self._length):
                    yield self._close()
                self._start, self._length, self._rates = boundary, length, stretch.rates
                stop = min(stretch.end, boundary + length)
                self.running += level * (stop - start)
                if stop == boundary + length:
                    yield self._close()
                start = stop

    def _close(self) -> Period:
        period = Period(self._start + self._length, self.running / self._length, self._rates)
        self.running, self._length = 0.0, 0
        return period
