"""The calendar, the power limits and the billing day, each of which is written to a passive side."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Literal

from meterbench.clients.calendar import ACTIVITY_CALENDAR, CalendarClient, Calendars
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import OldValue, Remedy, loaded, stored
from meterbench.clients.safety.site import Site
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data, array, double_long_unsigned, octet_string
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.recurrence import Recurrence, execution_times, read_execution_times
from meterbench.specs.obis import Attribute
from meterbench.specs.object_model import ObjectSpec, object_model
from meterbench.specs.vocabulary import Change

_LIMITS = (1, 2, 3, 4)
_LEAD_SECONDS = 10
Setting = Literal["limits", "billing"]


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


class ActiveSetting(Remedy):
    """`passive` are the values that bring the `active` one back."""

    kind: str = "energa-active-setting"
    setting: Setting
    active: str
    passive: list[OldValue]

    def put_back(self, site: Site) -> None:
        settings, old = PassiveSettings(site.meter, object_model("energa"), site.clock), loaded(self.active)
        if settings.active(self.setting) != old:
            settings.install(self.setting, {each.attribute: loaded(each.value) for each in self.passive})
        if settings.active(self.setting) != old:
            raise Refused("the meter does not make the old values active", site.meter.last_exchange)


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
        self._change("the power limits", "limits", new, old)

    def billing_ends(self) -> list[Recurrence]:
        return read_execution_times(self._meter.get(self._objects["billing-scheduler"].attribute("execution_time")))

    def set_billing_end(self, end: DateTime) -> None:
        passive, active = self._objects["passive-billing-end"].value, self.billing_ends()
        old = self._meter.get(passive)
        if active:
            old = octet_string(active[0].days.to_data().octets + bytes(active[0].time_of_day) + old.octets[9:])
        self._change("the end of the billing period", "billing", {passive: end.to_data()}, {passive: old})

    def active(self, setting: Setting) -> Data:
        if setting == "limits":
            return array(map(double_long_unsigned, self.limits()))
        return execution_times(*self.billing_ends())

    def install(self, setting: Setting, values: dict[Attribute, Data]) -> None:
        before = self.active(setting)
        for attribute, value in values.items():
            self._meter.set(attribute, value, Change.SETTINGS)
        self._clock.sleep(1)
        if self.active(setting) == before:
            self.calendar.install(self.calendar.read("active"))

    def _change(self, what: str, setting: Setting, new: dict[Attribute, Data], old: dict[Attribute, Data]) -> None:
        self.calendar.preserve()
        for attribute in new:
            self._meter.preserve(attribute, Change.SETTINGS)
        passive = [OldValue.of(*each) for each in old.items()]
        remedy = ActiveSetting(setting=setting, active=stored(self.active(setting)), passive=passive)
        self._meter.will_put_back(f"{what} of {self._meter.id}", remedy)
        self.install(setting, new)
