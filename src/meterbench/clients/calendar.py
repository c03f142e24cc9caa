"""Programs a meter's activity calendar, and puts the old one back when the case ends."""

from datetime import datetime
from typing import Literal

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import Calendars, stored
from meterbench.protocols.dlms.calendar import CALENDAR_PARTS, Calendar
from meterbench.protocols.dlms.data import Data, integer
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.recurrence import Recurrence
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change

Side = Literal["active", "passive"]
_ACTIVATION_TIME = "activate_passive_calendar_time"


class CalendarClient:
    """Programming needs @changes:settings."""

    def __init__(self, meter: Meter, spec: ObjectSpec) -> None:
        self._meter, self.spec = meter, spec

    def read(self, side: Side) -> Calendar:
        return Calendar.from_parts(list(self._parts(side).values()))

    def program(self, calendar: Calendar) -> None:
        """Write the passive calendar."""
        self.preserve()
        self._write_passive(calendar.parts())

    def activate(self) -> None:
        self.preserve()
        self._meter.invoke(self.spec.method("activate_passive_calendar"), integer(0), Change.SETTINGS)

    def activate_at(self, wall: datetime) -> None:
        self.preserve()
        self._meter.set(self.spec.attribute(_ACTIVATION_TIME), DateTime.local(wall).to_data(), Change.SETTINGS)

    def install(self, calendar: Calendar) -> None:
        self.program(calendar)
        self.activate()

    def preserve(self) -> None:
        """Put both calendars and the activation time back when the case ends, whatever changes them."""
        changes, what = self._meter.changes, f"calendar {self.spec.obis} of {self._meter.id or self._meter.link_url}"
        changes.require(Change.SETTINGS, "programming a calendar")
        if not changes.will_undo(what):
            active, passive = self._parts("active"), self._parts("passive")
            activation = self._meter.get(self.spec.attribute(_ACTIVATION_TIME))
            remedy = Calendars(
                device=self._meter.id,
                obis=str(self.spec.obis),
                active={part: stored(value) for part, value in active.items()},
                passive={part: stored(value) for part, value in passive.items()},
                activation=stored(activation),
            )
            changes.on_undo(what, lambda: self.put_back(active, passive, activation), remedy)

    def _parts(self, side: Side) -> dict[str, Data]:
        return {part: self._meter.get(self.spec.attribute(f"{part}_{side}")) for part in CALENDAR_PARTS}

    def _write_passive(self, parts: dict[str, Data]) -> None:
        # Days first, so that no table refers to what the meter does not have yet.
        for part, value in reversed(parts.items()):
            self._meter.set(self.spec.attribute(f"{part}_passive"), value, Change.SETTINGS)

    def put_back(self, active: dict[str, Data], passive: dict[str, Data], activation: Data) -> None:
        self._meter.close()
        if self._parts("active") != active:
            self._write_passive(active)
            self.activate()
        if self._parts("passive") != passive:
            self._write_passive(passive)
        # A time that has passed would activate the passive calendar at once.
        if passive != active and not Recurrence.of(DateTime.from_data(activation)).after(self._meter.time().wall):
            activation = DateTime().to_data()
        if self._meter.get(self.spec.attribute(_ACTIVATION_TIME)) != activation:
            self._meter.set(self.spec.attribute(_ACTIVATION_TIME), activation, Change.SETTINGS)
        if (self._parts("active"), self._parts("passive")) != (active, passive):
            raise Refused("the meter took the old calendars and reads others", self._meter.last_exchange)
