"""Faults in the channels, period and depth of an E-REDES load profile."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.demand import DemandRegister
from meterbench.emulators.meter.load_profiles import CompactLoadProfile, LoadProfileTwin
from meterbench.emulators.meter.objects import Denied
from meterbench.emulators.meter.profiles import Profile
from meterbench.emulators.meter.registers import IncrementRegister
from meterbench.protocols.dlms.data import Data, array, double_long_unsigned
from meterbench.protocols.dlms.profile import read_columns
from meterbench.protocols.dlms.services import AccessResult, Selection

_DEMAND = 4
_QUARTER_HOUR = 900
_CLOCK_AND_STATUS = 2


@fault("default-channels-of-btn")
class TwoChannels(CompactLoadProfile):
    """Comes with the two active channels of a household meter."""

    def read_capture_objects(self) -> Data:
        head, channels = self.columns[:_CLOCK_AND_STATUS], self.columns[_CLOCK_AND_STATUS:]
        return array(each.to_data() for each in (*head, *(each for each in channels if each.attribute.obis[2] <= 2)))


@fault("demands-not-capturable")
class NoDemands(CompactLoadProfile):
    """Refuses a demand as a channel."""

    def write_capture_objects(self, value: Data) -> None:
        if any(each.attribute.obis[3] == _DEMAND for each in read_columns(value)):
            raise Denied(AccessResult.OTHER_REASON)
        super().write_capture_objects(value)


@fault("eight-channels-at-most")
class EightChannels(CompactLoadProfile):
    """Keeps the first eight channels of a list, as a single-phase meter."""

    def write_capture_objects(self, value: Data) -> None:
        super().write_capture_objects(array(value.items[: _CLOCK_AND_STATUS + 8]))


@fault("only-quarter-hours")
class OnlyQuarterHours(CompactLoadProfile):
    """Takes no capture period but a multiple of 15 minutes."""

    def write_capture_period(self, value: Data) -> None:
        if value.integer % _QUARTER_HOUR:
            raise Denied(AccessResult.OTHER_REASON)
        super().write_capture_period(value)


@fault("any-capture-period")
class AnyPeriod(CompactLoadProfile):
    """Takes any capture period."""

    def write_capture_period(self, value: Data) -> None:
        self.facts = self.facts | {"periods": [value.integer]}
        super().write_capture_period(value)


@fault("new-period-not-applied")
class PeriodNotApplied(CompactLoadProfile):
    """Shows a new capture period, and goes on capturing each quarter of an hour."""

    def end_of_period(self, moment: float) -> float | None:
        return (moment // _QUARTER_HOUR + 1) * _QUARTER_HOUR


@fault("twin-keeps-configuration")
class TwinKeepsConfiguration(LoadProfileTwin):
    """Shows in the twin the columns and the period with which it started."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        return Profile.get(self, name, selection)


@fault("seventy-days-of-profile")
class SeventyDays(CompactLoadProfile):
    """Has room for 70 days, as a household meter."""

    def read_profile_entries(self) -> Data:
        return double_long_unsigned(70 * 96)


@fault("increment-remainder-dropped")
class IncrementRemainderDropped(IncrementRegister):
    """Starts each increment from zero, and so loses what was rounded off."""

    def carried(self, remainder: float) -> float:
        return 0.0


@fault("demand-remainder-dropped")
class DemandRemainderDropped(DemandRegister):
    """Rounds each demand down, and carries nothing."""

    def carried(self, remainder: float) -> float:
        return 0.0
