"""Activity calendars (class 20), special days (class 11) and register activation (class 6)."""

from datetime import datetime, time, timedelta
from fnmatch import fnmatchcase
from functools import cached_property

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.meter_clock import MeterClock
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.emulators.meter.scripts import run_script
from meterbench.protocols.dlms.calendar import (
    CALENDAR_PARTS,
    Calendar,
    Day,
    Season,
    SpecialDay,
    Week,
    read_special_days,
)
from meterbench.protocols.dlms.data import Data, DataType, array, long_unsigned, octet_string, structure, unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import logical_name
from meterbench.protocols.dlms.recurrence import Recurrence
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.protocols.dlms.services import AccessResult
from meterbench.specs.obis import Obis

_ACTIVATION_TIME = "activate_passive_calendar_time"
_RECKON_ANEW = ("clock-set", "clock-valid", "clock-invalid", "power-up", "zone-changed", "special-days-changed")
_MOST_SPECIAL_DAYS = 255


@behaviour("activity-calendar", classes=[20])
class ActivityCalendar(CosemObject):
    """docs/emulated-time.md has its facts."""

    # A period that ends at a switching time still belongs to the old rate.
    rank = 75

    def start(self) -> None:
        table = self.facts.get("script_table", "0.0.10.0.100.255")
        self.table = self.meter.objects[table].spec.obis if table in self.meter.objects else Obis.parse(table)
        self.active = self.passive = self._stated_calendar()
        for side in ("active", "passive"):
            self.stored |= {f"{part}_{side}": value for part, value in self.active.parts().items()}
        self.activation: float | None = None
        self.in_force: ScriptReference | None = None
        self.reckon()

    def set(self, name: str, value: Data) -> None:
        part = name.removesuffix("_passive")
        if part in CALENDAR_PARTS:
            if not self.takes_type(name, value):
                raise Denied(AccessResult.TYPE_UNMATCHED)
            passive = Calendar.from_parts(list((self.passive.parts() | {part: value}).values()))
            if not self.has_room_for(passive):
                raise Denied(AccessResult.OTHER_REASON)
            self.program(passive)
        else:
            super().set(name, value)
        if part in CALENDAR_PARTS or name == _ACTIVATION_TIME:
            self.tell("passive-calendar-programmed")
        self._activate_if_due()

    def has_room_for(self, calendar: Calendar) -> bool:
        switches = max((len(day.switches) for day in calendar.days), default=0)
        tables = {"name": calendar.name, "seasons": calendar.seasons, "weeks": calendar.weeks, "days": calendar.days}
        sizes = {name: len(table) for name, table in tables.items()} | {"switches": switches}
        return all(sizes[name] <= most for name, most in self.limits().items())

    def limits(self) -> dict[str, int]:
        return dict(self.facts.get("limits", {}))

    def program(self, passive: Calendar) -> None:
        self.passive = passive
        self.stored |= {f"{part}_passive": value for part, value in passive.parts().items()}

    def write_activate_passive_calendar_time(self, value: Data) -> None:
        stamp = DateTime.from_data(value)
        when = Recurrence.of(stamp)
        now = self._wall(self.meter.time)
        wall = when.after(now) or when.until(now)
        if wall is None and not when.is_blank:
            raise Denied(AccessResult.OTHER_REASON)
        self.stored[_ACTIVATION_TIME] = value
        self.activation = wall.replace(tzinfo=self.meter.zone).timestamp() if wall else None

    def do_activate_passive_calendar(self, value: Data | None) -> None:
        if self.passive.flaws():
            raise Denied(AccessResult.OTHER_REASON)
        self.activate()

    def activate(self) -> None:
        self.active = self.passive
        self.stored |= {f"{part}_active": value for part, value in self.active.parts().items()}
        for source, target in self.facts.get("copies", {}).items():
            if all(each.partition(".")[0] in self.meter.objects for each in (source, target)):
                (passive, read), (active, written) = self.meter.resolve(source), self.meter.resolve(target)
                active.set(written, passive.get(read))
                self.meter.reschedule(active)
        if "stamps" in self.facts:
            self.meter.objects[self.facts["stamps"]].stored["value"] = self.clock.now().to_data()
        self.tell("calendar-activated")
        self.reckon()

    @cached_property
    def clock(self) -> MeterClock:
        return self.meter.find("clock", MeterClock)

    def tell(self, event: str) -> None:
        self.meter.emit(self.facts.get("emits", {}).get(event, event), calendar=self.spec.name)

    def in_effect(self) -> Calendar:
        return self.active

    def special_days(self) -> list[SpecialDay]:
        name = self.facts.get("special_days")
        return read_special_days(self.meter.objects[name].get("entries")) if name else []

    def script_now(self) -> ScriptReference | None:
        if not self.clock.valid and "default_script" in self.facts:
            return ScriptReference(self.table, self.facts["default_script"])
        return self.in_effect().script_at(self._wall(self.meter.time), self.special_days())

    def reckon(self) -> None:
        """Run the script that the calendar calls for, if another has been in force."""
        if (script := self.script_now()) and script != self.in_force:
            self.in_force = script
            self.switch(script)
        self.meter.reschedule(self)

    def switch(self, script: ScriptReference) -> None:
        if "contract" not in self.facts:
            run_script(self.meter, script)
            return
        active = reactive = script.selector
        if self.facts.get("separate_reactive"):
            active = script.selector & 0xF
            reactive = script.selector >> 4 & 0xF or active
        self.meter.metrology.set_rate(active, reactive, self.facts["contract"])

    def next_due(self, after: float) -> float | None:
        today = self._wall(after).date()
        starts = [start for start, _ in self.in_effect().switches_on(today, self.special_days())]
        walls = [*starts, datetime.combine(today + timedelta(days=1), time())]
        moments = [wall.replace(tzinfo=self.meter.zone).timestamp() for wall in walls]
        others = (self.activation, self.clock.next_due(after))
        return min(moment for moment in (*moments, *others) if moment and moment > after)

    def when_due(self) -> None:
        self._activate_if_due()
        now = self._wall(self.meter.time)
        if now in dict(self.in_effect().switches_on(now.date(), self.special_days())):
            # A switching time also ends what a client has switched since the last one.
            self.in_force = None
        self.reckon()

    def hear(self, event: Event) -> None:
        if event.name in _RECKON_ANEW:
            self._activate_if_due()
            self.reckon()

    def _activate_if_due(self) -> None:
        if self.activation is not None and self.activation <= self.meter.time:
            self.activation = None
            self.stored[_ACTIVATION_TIME] = DateTime().to_data()
            if not self.passive.flaws():
                self.activate()

    def _wall(self, moment: float) -> datetime:
        return datetime.fromtimestamp(moment, self.meter.zone).replace(tzinfo=None)

    def _stated_calendar(self) -> Calendar:
        days = {int(number): starts for number, starts in self.facts.get("days", {1: {"00:00": 1}}).items()}
        stated = self.facts.get("seasons", [{"month": 1, "day": 1, "week": [min(days)] * 7}])
        seasons = tuple(Season.yearly(number, each["month"], each["day"]) for number, each in enumerate(stated, 1))
        weeks = tuple(Week(season.week, tuple(each["week"])) for season, each in zip(seasons, stated, strict=True))
        profiles = tuple(Day.switching(number, self.table, starts) for number, starts in days.items())
        return Calendar(self.facts.get("calendar_name", "").encode(), seasons, weeks, profiles)


@behaviour("special-days", classes=[11])
class SpecialDays(CosemObject):
    """Its fact `capacity` is the most entries that it takes."""

    def write_entries(self, value: Data) -> None:
        self.keep(read_special_days(value))

    def do_insert(self, value: Data | None) -> None:
        """The new entry replaces one with its index or its date."""
        new = SpecialDay.from_data(_given(value))
        self.keep([*(each for each in self._days() if each.number != new.number and each.days != new.days), new])

    def do_delete(self, value: Data | None) -> None:
        number = _given(value).of(DataType.LONG_UNSIGNED).integer
        self.keep([each for each in self._days() if each.number != number])

    def keep(self, days: list[SpecialDay]) -> None:
        if len(days) > self.facts.get("capacity", _MOST_SPECIAL_DAYS):
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["entries"] = array(each.to_data() for each in days)
        self.meter.emit("special-days-changed", table=self.spec.name)

    def _days(self) -> list[SpecialDay]:
        return read_special_days(self.get("entries"))


@behaviour("register-activation", classes=[6])
class RegisterActivation(CosemObject):
    """Its facts: `registers`, OBIS codes that may hold * and [1-4]; `masks`, the rate that each mask enables;
    `shows`, the object that has the active mask's name; and `contract`, if the mask decides which rate counts.
    """

    def start(self) -> None:
        specs = (each.spec for each in self.meter.objects.values())
        patterns = self.facts.get("registers", ())
        registers = [spec for spec in specs if any(fnmatchcase(str(spec.obis), each) for each in patterns)]
        assigned = (structure(long_unsigned(spec.interface.id), octet_string(spec.obis)) for spec in registers)
        masks = {
            name.encode(): [number for number, spec in enumerate(registers, 1) if spec.obis[4] == rate]
            for name, rate in self.facts.get("masks", {}).items()
        }
        self.stored["register_assignment"] = array(assigned)
        self.stored["mask_list"] = array(
            structure(octet_string(name), array(map(unsigned, numbers))) for name, numbers in masks.items()
        )

    def write_active_mask(self, value: Data) -> None:
        masks = {each.items[0]: each.items[1] for each in self.get("mask_list").items}
        if value not in masks:
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["active_mask"] = value
        self.show(value)
        assigned = dict(enumerate(self.get("register_assignment").items, 1))
        numbers = (each.integer for each in masks[value].items)
        self.enable([logical_name(assigned[number].items[1]) for number in numbers if number in assigned])

    def show(self, mask: Data) -> None:
        if "shows" in self.facts:
            self.meter.objects[self.facts["shows"]].stored["value"] = mask

    def enable(self, registers: list[Obis]) -> None:
        if "contract" in self.facts:
            rate = registers[0][4] if registers else 0
            self.meter.metrology.set_rate(rate, contract=self.facts["contract"])


def _given(parameter: Data | None) -> Data:
    if parameter is None:
        raise Denied(AccessResult.TYPE_UNMATCHED)
    return parameter
