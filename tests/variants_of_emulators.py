"""The command line, with more emulator behaviours to choose by --fault: lawful ones, and bugs of the bench's own."""

from meterbench.cli.main import main
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.pointers import Pointers
from meterbench.emulators.concentrator.reports import ReportMaker
from meterbench.emulators.concentrator.switching import Switching
from meterbench.emulators.concentrator.uplink import Uplink
from meterbench.emulators.faults.registry import FAULTS, Fault, fault
from meterbench.emulators.meter.alarms import AlarmRegister
from meterbench.emulators.meter.han_port import Rearm
from meterbench.emulators.meter.meter_clock import MeterClock
from meterbench.emulators.meter.objects import Denied
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.statuses import SwitchOrder


@fault("alarms-clear-by-themselves")
class SelfClearing(AlarmRegister):
    """Drops a bit of register 2 when its cause ends, and records masked alarms in the register."""

    def causes_changed(self, before):
        super().causes_changed(before)
        self.bits |= self.causes() & ~self.wanted()
        if self.number == 2:
            self.bits &= self.causes()


@fault("compressed-reports")
class Compressed(Uplink):
    """Sends every report as gzip, with no XML declaration."""

    compressed = True

    def encode(self, report):
        return super().encode(report).partition(b"\n")[2]


@fault("repeats-the-entry-at-the-pointer")
class Repeating(Pointers):
    """Takes "from the pointer" to include the entry at the pointer."""

    def pending_since(self, report, meter_id, period_start):
        return super().pending_since(report, meter_id, period_start) - 1


@fault("maximums-on-the-record")
class MaximumsOnRecord(ReportMaker):
    """Puts Mx and Fx on the record, as real concentrators do."""

    def records(self, *arguments):
        records = super().records(*arguments)
        for record in records:
            for value in record.children:
                record.fields |= {name: value.fields.pop(name) for name in ("Mx", "Fx") if name in value.fields}
        return records


@fault("refuses-an-order-for-the-present-state")
class RefusesNoChange(Switching):
    """Answers 3/6 when the breaker already is as ordered."""

    def execute(self, turn, order):
        if order is not SwitchOrder.CLOSE_RECONNECT and (yield from turn.visit(self.state)) == order:
            raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)
        yield from super().execute(turn, order)


@fault("lock-in-whole-seconds")
class WholeSeconds(Rearm):
    """Holds the lock for almost 16 s, as a meter that counts whole seconds may."""

    lock_seconds = 15.9


@fault("clock-has-hardware-fault")
class BrokenClock(MeterClock):
    """Answers a read of the clock with a hardware fault."""

    def read_time(self):
        raise Denied(AccessResult.HARDWARE_FAULT)

    def capture(self, name):
        return super().read_time() if name == "time" else super().capture(name)


@fault("emulator-crashes")
class Crashes(MeterClock):
    """Raises an exception inside the emulator."""

    def read_time(self):
        raise ZeroDivisionError("a bug in the emulator")


# A fault that changes nothing, under the name of one that a scenario claims to catch.
FAULTS["rearm-lock-10-seconds"] = Fault("rearm-lock-10-seconds", WholeSeconds)

if __name__ == "__main__":
    main()
