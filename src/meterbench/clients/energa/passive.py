"""The calendar, the power limits and the billing day, each of which is written to a passive side."""

from collections.abc import Callable, Mapping
from datetime import timedelta

from meterbench.clients.calendar import ACTIVITY_CALENDAR, CalendarClient, Calendars
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.safety.site import Site
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data, double_long_unsigned, octet_string
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.recurrence import Recurrence, read_execution_times
from meterbench.specs.obis import Attribute
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change

_LIMITS = (1, 2, 3, 4)
_LEAD_SECONDS = 10


class TimedCalendars(Calendars):
    kind: str = "timed-calendars"

    def client(self, site: Site) -> CalendarClient:
        return TimedCalendar(site.meter, self.spec(ACTIVITY_CALENDAR), site.clock)


class TimedCalendar(CalendarClient):
    """No client has a right to the activation method, so it activates by a time just ahead."""

    remedy = TimedCalendars

    def __init__(self, meter: Meter, spec: ObjectSpec, clock: Clock) -> None:
        super().__init__(meter, spec)
        self._clock = clock

    def activate(self) -> None:
        self.preserve()
        self.activate_at(self._meter.time().wall + timedelta(seconds=_LEAD_SECONDS))
        self._clock.sleep(1.5 * _LEAD_SECONDS)


class PassiveSettings:
    """The text does not say what makes one active. If the write does not, the present calendar is activated anew."""

    def __init__(self, meter: Meter, objects: Mapping[str, ObjectSpec], clock: Clock) -> None:
        self._meter, self._objects, self._clock = meter, objects, clock
        self.calendar = TimedCalendar(meter, objects["calendar"], clock)

    def limits(self) -> list[int]:
        return [self._meter.get(self._objects[f"power-limit-{n}"].value).integer for n in _LIMITS]

    def set_limits(self, watts: list[int]) -> None:
        passive = [self._objects[f"passive-power-limit-{n}"].value for n in _LIMITS]
        new, old = (dict(zip(passive, map(double_long_unsigned, each), strict=True)) for each in (watts, self.limits()))
        self._change("the power limits", new, old, self.limits)

    def billing_ends(self) -> list[Recurrence]:
        return read_execution_times(self._meter.get(self._objects["billing-scheduler"].attribute("execution_time")))

    def set_billing_end(self, end: DateTime) -> None:
        passive, active = self._objects["passive-billing-end"].value, self.billing_ends()
        old = self._meter.get(passive)
        if active:
            old = octet_string(active[0].days.to_data().octets + bytes(active[0].time_of_day) + old.octets[9:])
        self._change("the end of the billing period", {passive: end.to_data()}, {passive: old}, self.billing_ends)

    def _change(
        self, what: str, new: dict[Attribute, Data], old: dict[Attribute, Data], read_active: Callable[[], object]
    ) -> None:
        """`old` are the passive values that bring the present active ones back."""
        self.calendar.preserve()
        for attribute in new:
            self._meter.preserve(attribute, Change.SETTINGS)
        original = read_active()

        def restore() -> None:
            if read_active() != original:
                self._install(old, read_active)
            if read_active() != original:
                raise Refused("the meter does not make the old values active", self._meter.last_exchange)

        self._meter.changes.on_undo(f"{what} of {self._meter.id}", restore)
        self._install(new, read_active)

    def _install(self, values: dict[Attribute, Data], read_active: Callable[[], object]) -> None:
        before = read_active()
        for attribute, value in values.items():
            self._meter.set(attribute, value, Change.SETTINGS)
        self._clock.sleep(1)
        if read_active() == before:
            self.calendar.install(self.calendar.read("active"))
