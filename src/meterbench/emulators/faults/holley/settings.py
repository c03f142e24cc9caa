"""Faults in the settings that a meter comes with, and in those that it takes."""

from dataclasses import replace

from meterbench.emulators.faults.missing_objects import lacking
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.calendars import ActivityCalendar
from meterbench.emulators.meter.meter_clock import MeterClock
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.emulators.meter.profiles import Profile
from meterbench.protocols.dlms.data import Data, array, unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.daylight_saving import ClockZone
from meterbench.protocols.dlms.services import AccessResult, Selection


def comes_with(name: str, description: str, attribute: str, values: dict[str, object]) -> None:
    """A fault by which these objects show another value of that attribute."""

    class ComesWith(CosemObject):
        __doc__ = description

        def get(self, name: str, selection: Selection | None = None) -> Data:
            value = super().get(name, selection)
            return Data(value.type, values.get(self.spec.name, value.value)) if name == attribute else value

    fault(name)(ComesWith)


def calendar_of(part: str, most: int) -> None:
    class Smaller(ActivityCalendar):
        __doc__ = f"Has room for {most} {part} only."

        def limits(self) -> dict[str, int]:
            return super().limits() | {part: most}

    fault(f"calendar-of-{most}-{part}")(Smaller)


comes_with("demand-period-is-900", "Comes with a demand period of 900 s.", "value", {"demand-period": 900})
comes_with(
    "display-times-swapped",
    "Comes with each display time in the other's place.",
    "value",
    {"scroll-time": 60, "button-display-time": 10},
)
comes_with(
    "profile-periods-swapped",
    "Comes with each load profile's period in the other.",
    "capture_period",
    {"energy-profile": 900, "instantaneous-profile": 1800},
)
comes_with("lock-out-of-an-hour", "Comes with a billing lock-out of 60 minutes.", "value", {"billing-lock-out": 60})
comes_with("relay-comes-in-mode-2", "Comes with its relay in control mode 2.", "control_mode", {"relay": 2})
comes_with("power-limit-comes-disabled", "Comes with its power limit off.", "value", {"power-limit-enabled": False})
comes_with(
    "reference-voltage-is-400", "Has the voltage between phases as its reference.", "value", {"nominal-voltage": 400}
)
lacking("lacks-eighth-rate", "energy-*-8 maximum-*-8", "Has registers for seven tariffs.")
lacking("lacks-tamper-filter", "tamper-filter", "Has no tamper filter at the code that its maker declares.")
calendar_of("seasons", 9)
calendar_of("weeks", 11)
calendar_of("days", 11)
calendar_of("switches", 11)


@fault("display-time-ends-at-60")
class DisplayTimeEndsAt60(CosemObject):
    """Takes no display time above a minute."""

    def set(self, name: str, value: Data) -> None:
        if self.spec.name in ("scroll-time", "button-display-time") and value.value not in range(61):
            raise Denied(AccessResult.OTHER_REASON)
        super().set(name, value)


@fault("display-lists-of-32")
class DisplayListsOf32(Profile):
    """Keeps 32 items of a display list, and reports success."""

    def write_capture_objects(self, value: Data) -> None:
        super().write_capture_objects(array(value.items[:32]))


@fault("february-always-has-28-days")
class FebruaryAlwaysHas28Days(MeterClock):
    """Shows 1 March on a leap day."""

    def stamp(self, moment: float) -> DateTime:
        stamp = super().stamp(moment)
        return replace(stamp, month=3, day=1) if (stamp.month, stamp.day) == (2, 29) else stamp


@fault("clock-status-without-summer")
class ClockStatusWithoutSummer(MeterClock):
    """Never sets the daylight saving bit of its status attribute."""

    def read_status(self) -> Data:
        return unsigned(super().read_status().integer & 0x7F)


@fault("clock-status-never-invalid")
class ClockStatusNeverInvalid(MeterClock):
    """Shows a good status after it has lost its time."""

    def read_status(self) -> Data:
        return unsigned(super().read_status().integer & 0x80)


@fault("daylight-saving-always-enabled")
class DaylightSavingAlwaysEnabled(MeterClock):
    """Changes its season though daylight saving is disabled."""

    def follow(self, rules: ClockZone) -> None:
        super().follow(replace(rules, enabled=True))
