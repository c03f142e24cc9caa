"""Plays a worked example of IDIS 7.5 to 7.7 on a meter: its clock, its power and the captures on the way."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

import pytest

from meterbench.clients.meter import Meter
from meterbench.clients.timeline import TOLERANCE, Captured, Timeline
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import DataType, integer
from meterbench.protocols.dlms.date_time import DateTime, instant
from meterbench.protocols.dlms.profile import Layout, by_range
from meterbench.protocols.dlms.services import Selection
from meterbench.results.checks import Inconclusive
from meterbench.specs.obis import Attribute
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change
from steps.idis.model import OBJECTS

PROFILES = {
    "load profile 1": OBJECTS["load-profile"],
    "load profile 2": OBJECTS["load-profile-2"],
    "the billing profile": OBJECTS["billing-profile"],
}
PROFILE = f"(?P<profile>{'|'.join(PROFILES)})"
# A local time. Near a change of season it says which season it means.
TIME = r"\d{4}-\d\d-\d\d \d\d:\d\d(?::\d\d)?(?: summer| winter)?"
_SEASONS = {"summer": True, "winter": False}
_REGISTER, _TIME_INTEGRAL = 3, 8
# Longer than any wait of a scenario: a clock that needs more is somewhere else.
_LONGEST_WAIT, _LONGEST_EXAMPLE = 1800, 86400


def moment_of(text: str, timeline: Timeline) -> float:
    day, time_of_day, *season = text.split()
    wall = datetime.fromisoformat(f"{day} {time_of_day}")
    return instant(wall, _SEASONS[season[0]] if season else None, timeline.zone)


def shown(moment: float, timeline: Timeline) -> str:
    season = " summer" if DateTime.at(moment, timeline.zone).summer else " winter"
    return f"{timeline.wall(moment)}{season * timeline.near_a_change(moment)}"


@pytest.fixture
def timeline(meter: Meter, clock: Clock) -> Timeline:
    return Timeline(meter, clock, OBJECTS["clock-shift-limit"])


@dataclass(frozen=True)
class Occasion:
    """Something that may close a period, and the energy registers just before and just after it."""

    kind: str
    moment: float
    before: dict[Attribute, int]
    after: dict[Attribute, int]


class Playback:
    """A load profile is hurried through its periods. The billing profile, which has no status, jumps."""

    def __init__(self, timeline: Timeline, clock: Clock, profile: ObjectSpec) -> None:
        self.timeline, self.meter, self.profile = timeline, timeline.meter, profile
        self.layout: Layout = self.meter.layout(profile)
        self.occasions: list[Occasion] = []
        self.watches_registers = False
        # The example's first entry, and how many times faster than the example it is played from there.
        self.start, self.pace = 0.0, 1
        self._clock = clock

    def moment(self, text: str) -> float:
        return self.start + (moment_of(text, self.timeline) - self.start) / self.pace

    def shown(self, moment: float) -> str:
        return shown(self.start + (moment - self.start) * self.pace, self.timeline)

    def reset(self) -> None:
        self.lose_entries()
        self.meter.invoke(self.profile.method("reset"), integer(0), Change.DATA)

    def lose_entries(self) -> None:
        self.meter.changes.require(Change.DATA, "clearing a profile")
        self.meter.changes.cannot_undo(f"the entries of profile {self.profile.obis} are lost")

    def next_capture(self, after: float) -> float | None:
        if self.profile is not PROFILES["the billing profile"]:
            return self.timeline.end_of_period(after, self.layout.period) if self.layout.period else None
        first = self.timeline.wall(after).replace(day=1, hour=0, minute=0, second=0)
        return instant((first + timedelta(days=32)).replace(day=1), None, self.timeline.zone)

    def run_until(self, target: float) -> None:
        hurry = self.profile is not PROFILES["the billing profile"]
        position = self.timeline.now()
        if hurry and target - position > _LONGEST_EXAMPLE:
            self.timeline.require_at(target)
        while (capture := self.next_capture(position)) is not None and capture <= target:
            with self.occasion("that time", capture):
                self.timeline.run_over(capture, hurry)
            self.timeline.require_at(position := capture)
        if position < target:
            (self.timeline.hurry_to if hurry else self.timeline.set)(target)

    def wait_until(self, target: float) -> None:
        """With no setting of the clock, which would make it valid."""
        if (seconds := target - self.timeline.now()) > _LONGEST_WAIT:
            self.timeline.require_at(target)
        self._clock.sleep(seconds)

    def adjust(self, target: float) -> None:
        if abs(target - self.timeline.now()) < self.timeline.limit + TOLERANCE:
            raise Inconclusive(f"the meter keeps a shift limit of {self.timeline.limit:g} s, too high for this step")
        with self.occasion("the setting of the clock", target):
            self.timeline.set(target)

    @contextlib.contextmanager
    def occasion(self, kind: str, moment: float) -> Iterator[None]:
        before = self._registers()
        yield
        self.occasions.append(Occasion(kind, moment, before, self._registers()))

    def entries(self, selection: Selection | None = None) -> list[Captured]:
        return self.timeline.entries(self.layout, self.meter.get(self.profile.value, selection))

    def between(self, start: float, end: float) -> Selection:
        return by_range(self.layout.clock, *(DateTime.local(self.timeline.wall(each)) for each in (start, end)))

    def own_entries(self) -> list[Captured]:
        """The whole buffer, less the entries that led up to the example."""
        entries = self.entries()
        while entries and entries[0].moment < self.start:
            del entries[0]
        return entries

    def status(self, entry: Captured) -> int:
        return entry.values[1].of(DataType.UNSIGNED).integer

    def _registers(self) -> dict[Attribute, int]:
        attributes = (column.attribute for column in self.layout.columns if self.watches_registers)
        energies = (each for each in attributes if each.class_id == _REGISTER and each.obis[3] == _TIME_INTEGRAL)
        return {each: self.meter.get(each).integer for each in energies}
