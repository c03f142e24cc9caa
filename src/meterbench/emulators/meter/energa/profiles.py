"""Load profiles with no gaps, the present billing values, and the reset."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.profiles import Profile
from meterbench.emulators.meter.scripts import ScriptTable
from meterbench.emulators.meter.supervised_values import count_up
from meterbench.protocols.dlms.data import Data, enum
from meterbench.protocols.dlms.profile import SortMethod
from meterbench.protocols.dlms.services import Selection
from meterbench.protocols.dlms.typed_values import blank, typed

# Filling a leap of months would make each setting of the emulator's clock slow.
_MOST_FILLED = 96


@behaviour("energa-gapless-profile")
class GaplessProfile(LoadProfile):
    """A period that a power cut or the clock skips gets an entry too."""

    def leave_period(self, cut_short: bool) -> None:
        marks, end = set(self.marks), self.end_of_period(self.period_end or self.meter.time)
        super().leave_period(cut_short)
        if self.meter.time - (end or 0) <= _MOST_FILLED * self.period:
            while end and end <= self.meter.time:
                self.fill(end, marks)
                end = self.end_of_period(end)

    def fill(self, end: float, marks: set[str]) -> None:
        self.marks |= marks
        with self.clock.showing(end):
            self.capture_entry()

    def period_changed(self) -> None:
        super().period_changed()
        self.meter.emit("profile-period-changed")

    def read_sort_method(self) -> Data:
        return enum(SortMethod.FIRST_IN_FIRST_OUT)

    def read_sort_object(self) -> Data:
        return blank(self.spec.types["sort_object"])


@behaviour("energa-present-values")
class PresentValues(Profile):
    """It captures each second, and keeps one entry."""

    period = 1

    def get(self, name: str, selection: Selection | None = None) -> Data:
        if name in ("buffer", "entries_in_use"):
            self.refresh()
        return super().get(name, selection)

    def refresh(self) -> None:
        self.capture_entry()


@behaviour("energa-reset")
class MeterReset(ScriptTable):
    def run(self, number: int) -> None:
        super().run(number)
        if number in self.scripts:
            for each in self.meter.objects.values():
                self.restore_defaults(each)
            count_up(self.meter.objects["reset-count"])
            self.meter.emit("meter-reset")

    def restore_defaults(self, target: CosemObject) -> None:
        for name, plain in target.facts.get("defaults", {}).items():
            target.set(name, typed(target.spec.types[name], plain))
