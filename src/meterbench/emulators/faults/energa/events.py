"""Mistakes in the logs, their masks, and the error and alarm registers."""

from functools import partial

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.energa.events import RECORD, REPORT, EventMask, Flags, MaskedLog
from meterbench.emulators.meter.objects import Event
from meterbench.protocols.dlms.data import Data, double_long_unsigned


@fault("energa-event-codes-one-up")
class EventCodesOneUp(MaskedLog):
    """Numbers the events of each log from 2."""

    def show(self, code: int) -> None:
        super().show(code + 1)


@fault("energa-logs-of-12-entries")
class LogsOf12Entries(MaskedLog):
    """Has room for 12 events in each log."""

    def read_profile_entries(self) -> Data:
        return double_long_unsigned(12)


@fault("energa-record-mask-ignored")
class RecordMaskIgnored(EventMask):
    """Records every event, whatever its mask."""

    def lets(self, mask: int, code: int) -> bool:
        return mask == RECORD or super().lets(mask, code)


@fault("energa-mask-bits-backwards")
class MaskBitsBackwards(EventMask):
    """Counts the bits of a mask from its end."""

    def lets(self, mask: int, code: int) -> bool:
        return super().lets(mask, 255 - code)


@fault("energa-events-never-reported")
class EventsNeverReported(MaskedLog):
    """Sends no event notification."""

    def notify(self, code: int) -> None:
        return


@fault("energa-report-mask-ignored")
class ReportMaskIgnored(EventMask):
    """Reports every event of a log once any of its report bits is set."""

    def lets(self, mask: int, code: int) -> bool:
        return "1" in self.stored["value"].items[mask].value if mask == REPORT else super().lets(mask, code)


@fault("energa-flag-bits-one-up")
class FlagBitsOneUp(Flags):
    """Has each error and alarm one bit too high."""

    def read_value(self) -> Data:
        return double_long_unsigned(self.bits << 1)


@fault("energa-alarm-mask-ignored")
class AlarmMaskIgnored(Flags):
    """Raises every alarm, whatever the mask."""

    def wanted(self) -> int:
        return -1


@fault("energa-masked-alarm-comes-late")
class MaskedAlarmComesLate(Flags):
    """Sets a masked alarm all the same, in a check that it makes a minute later."""

    def hear(self, event: Event) -> None:
        super().hear(event)
        for flag in self.facts["flags"]:
            if event.name == flag["on"]:
                self.meter.after(60, partial(self._set, flag["bit"]))

    def _set(self, bit: int) -> None:
        self.bits |= 1 << bit
