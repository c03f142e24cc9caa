"""Faults in the registers that a meter offers, and in how it pushes them for billing."""

from meterbench.emulators.faults.missing_objects import lacking
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.objects import Denied
from meterbench.emulators.meter.push import PushSetup
from meterbench.emulators.meter.schedules import SingleActionSchedule
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.profile import Column, read_columns
from meterbench.protocols.dlms.services import AccessResult

_PROFILE = 7

lacking("two-rates-only", "*active-*-t[34]", "Has registers for two rates.")
lacking("no-combined-totals", "active-absolute active-net", "Has no totals that combine import and export.")
lacking("no-reactive-demand", "demand-reactive-*", "Has demand registers for active power alone.")


@fault("push-method-works-once")
class WorksOnce(PushSetup):
    """Sends a push that a client asks for only if it has not sent one before."""

    _sent = False

    def do_push(self, value: Data | None) -> None:
        if not self._sent:
            super().do_push(value)
        self._sent = True


@fault("push-scheduler-runs-nothing")
class RunsNothing(SingleActionSchedule):
    """Stores the times of a push scheduler, and does not act on them."""

    def execute(self) -> None:
        if "push" not in self.spec.name:
            super().execute()


@fault("push-scales-registers")
class ScalesRegisters(PushSetup):
    """Pushes energy in thousands, as the display shows it."""

    def value_of(self, column: Column) -> Data:
        value = super().value_of(column)
        return Data(value.type, value.integer // 1000) if value.type is DataType.DOUBLE_LONG_UNSIGNED else value


@fault("push-takes-no-buffer")
class TakesNoBuffer(PushSetup):
    """Refuses a profile or a log in its push object list."""

    def write_push_object_list(self, value: Data) -> None:
        if any(column.attribute.class_id == _PROFILE for column in read_columns(value)):
            raise Denied(AccessResult.OTHER_REASON)
        super().write_push_object_list(value)
