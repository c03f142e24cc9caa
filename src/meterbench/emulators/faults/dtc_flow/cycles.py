"""Faults in a concentrator's cycles."""

from meterbench.emulators.concentrator.cycles import Cycle, Cycles
from meterbench.emulators.concentrator.meter_data.dlms_requests import Operation
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg.messages import Record


@fault("s12-lists-no-cycles")
class S12ListsNoCycles(Cycles):
    """Leaves its cycles out of S12."""

    def report(self) -> list[Record]:
        return []


@fault("cycle-period-ignored")
class CyclePeriodIgnored(Cycles):
    """Runs the rounds of a cycle one after the other, whatever its period."""

    def period(self, cycle: Cycle) -> float:
        return 10


@fault("cycle-devices-ignored")
class CycleDevicesIgnored(Cycles):
    """Runs every cycle on all meters."""

    def meters_of(self, cycle: Cycle) -> list[str]:
        return self.dtc.meters.in_service()


@fault("cycle-without-devices-idle")
class CycleWithoutDevicesIdle(Cycles):
    """Runs a cycle that names no meter on none."""

    def meters_of(self, cycle: Cycle) -> list[str]:
        return super().meters_of(cycle) if cycle.definition.all("device") else []


@fault("cycle-does-first-operation-only")
class CycleDoesFirstOperationOnly(Cycles):
    """Performs the first operation of a cycle alone."""

    def operations(self, cycle: Cycle) -> list[Operation]:
        return cycle.operations[:1]


@fault("cycle-start-ignored")
class CycleStartIgnored(Cycles):
    """Starts every cycle at once."""

    def first_run(self, fields: dict[str, str]) -> float:
        return self.dtc.clock.now()


@fault("cycle-never-ends")
class CycleNeverEnds(Cycles):
    """Goes on with a cycle after its stop."""

    def is_over(self, cycle: Cycle) -> bool:
        return False


@fault("cyclereset-ignored")
class CycleresetIgnored(Cycles):
    """Keeps its cycles at a CycleReset."""

    def reset(self) -> None:
        pass
