"""Faults in how an E-REDES meter watches its case, its neutral and its load changes."""

from collections import deque

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.eredes.currents import DifferentialCurrent, LoadChange
from meterbench.emulators.meter.eredes.logs import FilteredLog, LatchedFlags
from meterbench.emulators.meter.eredes.sensors import BatterySensors
from meterbench.emulators.meter.objects import Event
from meterbench.emulators.meter.power_flow import CURRENT_SUM, NEUTRAL_CURRENT
from meterbench.emulators.meter.profiles import Profile
from meterbench.emulators.meter.registers import InstantaneousRegister
from meterbench.protocols.dlms.data import Data, double_long_unsigned


@fault("case-closing-not-logged")
class ClosingNotLogged(BatterySensors):
    """Senses that the case is opened, and not that it is closed."""

    def sense(self, stimulus: str, state: str) -> None:
        if (stimulus, state) != ("meter-cover", "closed"):
            super().sense(stimulus, state)


@fault("case-unwatched-without-mains")
class UnwatchedWithoutMains(BatterySensors):
    """Watches the case only while it has mains."""

    def watches_without_mains(self, stimulus: str) -> bool:
        return False


@fault("fraud-raises-no-alarm")
class NoAlarm(LatchedFlags):
    """Logs fraud, and raises no alarm for it."""

    def bit_of(self, event: Event) -> int | None:
        return None


@fault("neutral-end-not-logged")
class EndNotLogged(FilteredLog):
    """Logs the start of a differential current, and not its end."""

    def code_of(self, event: Event) -> int | None:
        return None if event.name == "differential-current-ended" else super().code_of(event)


@fault("neutral-settings-not-logged")
class SettingsNotLogged(FilteredLog):
    """Logs no change of the neutral check's parameters."""

    def code_of(self, event: Event) -> int | None:
        return None if event.name == "parameter-changed" else super().code_of(event)


@fault("neutral-against-plain-sum")
class AgainstPlainSum(DifferentialCurrent):
    """Compares the neutral with the sum of the three magnitudes."""

    def difference(self) -> float:
        return abs(self.meter.metrology.now(CURRENT_SUM) - self.meter.metrology.now(NEUTRAL_CURRENT))


@fault("neutral-limit-fixed-at-20")
class LimitFixed(DifferentialCurrent):
    """Stores the limit of the neutral check, and goes by 20 %."""

    def setting(self, name: str) -> float:
        return 20 if name == "differential-threshold" else super().setting(name)


@fault("neutral-limit-misscaled")
class LimitMisscaled(DifferentialCurrent):
    """Takes the limit of the neutral check for a tenth of what it is."""

    def setting(self, name: str) -> float:
        return super().setting(name) / (10 if name == "differential-threshold" else 1)


@fault("neutral-judged-at-once")
class JudgedAtOnce(DifferentialCurrent):
    """Does not wait for a differential current to last."""

    def setting(self, name: str) -> float:
        return 1 if name == "differential-time" else super().setting(name)


@fault("neutral-checked-at-any-current")
class AnyCurrent(DifferentialCurrent):
    """Compares the currents below the least current too."""

    def setting(self, name: str) -> float:
        return 0 if name == "differential-least-current" else super().setting(name)


@fault("vector-sum-is-plain-sum")
class VectorSumIsPlain(InstantaneousRegister):
    """Shows the sum of the three magnitudes as the vector sum."""

    def read_value(self) -> Data:
        return (
            self.meter.objects["current-sum"].get("value")
            if self.spec.name == "current-vector-sum"
            else super().read_value()
        )


@fault("short-load-change-logs")
class ShortLogs(Profile):
    """Shares 48 load changes among the three phases."""

    def read_profile_entries(self) -> Data:
        room = super().read_profile_entries().integer
        return double_long_unsigned(room // 3 if self.spec.name.startswith("load-change-log") else room)


@fault("load-change-window-starts-at-change")
class WindowStartsAtChange(LoadChange):
    """Stores seven currents from the change on, and none before it."""

    def samples_around(self, sample: int) -> list[float]:
        return super().samples_around(sample + 3)


@fault("load-changes-in-one-log")
class OneLog(LoadChange):
    """Stores the changes of every phase in the log of L1."""

    @property
    def log(self) -> Profile:
        return self.meter.find("load-change-log-l1", Profile)


@fault("only-rising-load-stored")
class OnlyRising(LoadChange):
    """Compares the change with the threshold, and not its absolute value."""

    def is_event(self, change: float) -> bool:
        return change > 0 and super().is_event(change)


@fault("load-change-threshold-fixed")
class ThresholdFixed(LoadChange):
    """Stores a new threshold, and goes by the default of 0.2 A."""

    def setting(self, name: str) -> float:
        return 0.2 if name == "current-change-threshold" else super().setting(name)


@fault("full-load-change-log-stops")
class FullLogStops(LoadChange):
    """Stores no load change once the log is full."""

    def store(self, amperes: list[float]) -> None:
        if len(self.log.entries) != self.log.entries.maxlen:
            super().store(amperes)


@fault("load-changes-overwrite-logs")
class OverwritesLoadProfile(LoadChange):
    """Writes past the end of a full load-change log, which destroys the load profile."""

    def store(self, amperes: list[float]) -> None:
        if len(self.log.entries) == self.log.entries.maxlen:
            self.meter.find("load-profile", Profile).entries.clear()
        super().store(amperes)


@fault("load-changes-shrink-logs")
class ShrinksLogs(LoadChange):
    """Takes the room for each load change from the standard log."""

    def store(self, amperes: list[float]) -> None:
        standard = self.meter.find("standard-log", Profile)
        standard.entries = deque(standard.entries, max((standard.entries.maxlen or 0) - 1, 1))
        super().store(amperes)
