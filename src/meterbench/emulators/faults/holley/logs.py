"""Faults in the events, their logs and their filters."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.holley.logs import DailyLog, EventMasks, FilteredLog
from meterbench.emulators.meter.holley.sensing import HolleySensors, MonitorByRole
from meterbench.emulators.meter.objects import Event
from meterbench.emulators.meter.profiles import Entry
from meterbench.emulators.meter.voltage_monitor import Excursion
from meterbench.protocols.dlms.data import NULL, Data, array


def _is_end(event: Event) -> bool:
    return any(word in event.name.split("-") for word in ("ended", "closed", "fitted", "gone", "normal", "good"))


@fault("events-have-other-codes")
class EventsHaveOtherCodes(FilteredLog):
    """Logs other codes than its maker declares."""

    def record(self, code: int) -> None:
        super().record(code + 100)


@fault("starts-not-logged")
class StartsNotLogged(FilteredLog):
    """Logs a condition only when it ends."""

    def code_of(self, event: Event) -> int | None:
        return super().code_of(event) if _is_end(event) else None


@fault("ends-logged-as-starts")
class EndsLoggedAsStarts(FilteredLog):
    """Logs the end of a condition with the code before its own."""

    def code_of(self, event: Event) -> int | None:
        code = super().code_of(event)
        return code and code - _is_end(event)


@fault("power-cut-long-after-2-minutes")
class PowerCutLongAfter2Minutes(HolleySensors):
    """Calls a power cut long after 2 minutes."""

    def is_long(self, seconds: float) -> bool:
        return seconds > 120


@fault("power-cut-long-after-5-minutes")
class PowerCutLongAfter5Minutes(HolleySensors):
    """Calls a power cut long after 5 minutes."""

    def is_long(self, seconds: float) -> bool:
        return seconds > 300


@fault("voltage-thresholds-are-built-in")
class VoltageThresholdsAreBuiltIn(MonitorByRole):
    """Goes by the thresholds that it came with."""

    def threshold(self, excursion: Excursion) -> float:
        holder = self.object_for(excursion, "threshold", 12)
        return float(*holder.facts["default"].values()) if holder else 0


@fault("logs-leave-repeated-codes-out")
class LogsLeaveRepeatedCodesOut(FilteredLog):
    """Sends null-data for a code that repeats the one before."""

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        return (entry.values[0], NULL) if previous and previous.values[1] == entry.values[1] else entry.values


@fault("logs-have-a-third-column")
class LogsHaveAThirdColumn(FilteredLog):
    """Shows each event's code twice."""

    def read_capture_objects(self) -> Data:
        return array(each.to_data() for each in (*self.columns, self.columns[-1]))

    def encode(self, entries: list[Entry], positions: list[int]) -> Data:
        return super().encode(entries, [*positions, positions[-1]])


@fault("daily-log-fills-at-once")
class DailyLogFillsAtOnce(DailyLog):
    """Stores each event when it happens."""

    def note(self, entry: Entry) -> None:
        self.store(entry)


@fault("daily-log-stays-empty")
class DailyLogStaysEmpty(DailyLog):
    """Stores nothing at midnight."""

    def when_due(self) -> None:
        self.today.clear()


@fault("daily-log-has-no-limit")
class DailyLogHasNoLimit(DailyLog):
    """Takes all the events of a day."""

    def most_a_day(self) -> int:
        return 300


@fault("log-mask-ignored")
class LogMaskIgnored(EventMasks):
    """Logs every event."""

    def passes(self, purpose: str, code: int) -> bool:
        return purpose == "log" or super().passes(purpose, code)


@fault("push-mask-ignored")
class PushMaskIgnored(EventMasks):
    """Pushes every event that it logs."""

    def passes(self, purpose: str, code: int) -> bool:
        return super().passes("log", code) or super().passes(purpose, code)


@fault("only-logged-events-pushed")
class OnlyLoggedEventsPushed(EventMasks):
    """Pushes an event only if it also logs it."""

    def passes(self, purpose: str, code: int) -> bool:
        return super().passes("log", code) and super().passes(purpose, code)
