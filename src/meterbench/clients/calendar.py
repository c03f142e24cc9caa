"""Programs a meter's activity calendar, and puts the old one back when the case ends."""

from datetime import datetime
from typing import ClassVar, Literal

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import ObjectRemedy, loaded, stored
from meterbench.clients.safety.site import Site
from meterbench.protocols.dlms.calendar import CALENDAR_PARTS, Calendar
from meterbench.protocols.dlms.data import Data, integer
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.recurrence import Recurrence
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change

Side = Literal["active", "passive"]
_ACTIVATION_TIME = "activate_passive_calendar_time"
ACTIVITY_CALENDAR = 20


class Calendars(ObjectRemedy):
    kind: str = "calendars"
    active: dict[str, str]
    passive: dict[str, str]
    activation: str

    def put_back(self, site: Site) -> None:
        active, passive = ({part: loaded(each) for part, each in side.items()} for side in (self.active, self.passive))
        self.client(site).put_back(active, passive, loaded(self.activation))

    def client(self, site: Site) -> "CalendarClient":
        return CalendarClient(site.meter, self.spec(ACTIVITY_CALENDAR))


class CalendarClient:
    """Programming needs @changes:settings. A subclass that activates in another way names a remedy that makes one."""

    remedy: ClassVar[type[Calendars]] = Calendars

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
        if not changes.will_undo(what) and not changes.undoing:
            active, passive = self._parts("active"), self._parts("passive")
            activation = self._meter.get(self.spec.attribute(_ACTIVATION_TIME))
            remedy = self.remedy(
                obis=str(self.spec.obis),
                active={part: stored(value) for part, value in active.items()},
                passive={part: stored(value) for part, value in passive.items()},
                activation=stored(activation),
            )
            self._meter.will_put_back(what, remedy)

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
