"""Faults in what a concentrator makes of a meter that fails, and in the commands on its database."""

from meterbench.emulators.concentrator.downlink import Downlink
from meterbench.emulators.concentrator.meter_table import ManagedMeter, MeterTable
from meterbench.emulators.concentrator.reconnection import Reconnection
from meterbench.emulators.concentrator.store import Store
from meterbench.emulators.concentrator.work import Work
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.statuses import ComStatus, MeterError, RequestStatus


@fault("failure-permanent-at-once")
class FailurePermanentAtOnce(MeterTable):
    """Knows no temporary failure."""

    def seconds_to_permanent_failure(self, meter: ManagedMeter) -> float:
        return 0


@fault("failure-never-permanent")
class FailureNeverPermanent(MeterTable):
    """Takes TimeDisconMeter to be in minutes."""

    def seconds_to_permanent_failure(self, meter: ManagedMeter) -> float:
        return 60 * super().seconds_to_permanent_failure(meter)


@fault("failure-never-ends")
class FailureNeverEnds(MeterTable):
    """Shows a meter in temporary failure until the next reboot."""

    def status_due(self, meter: ManagedMeter) -> ComStatus:
        due = super().status_due(meter)
        return meter.status if due is ComStatus.ACTIVE else due


@fault("meter-status-not-logged")
class MeterStatusNotLogged(MeterTable):
    """Logs no event when a meter's status changes."""

    def log_status(self, meter_id: str, old: ComStatus, new: ComStatus) -> None:
        pass


@fault("recovered-meter-stays-barred")
class RecoveredMeterStaysBarred(Downlink):
    """Does not call a meter again that has once been in permanent failure."""

    _barred: frozenset[str] = frozenset()

    def meter_status_changed(self, meter_id: str, old: ComStatus, new: ComStatus) -> None:
        if new is ComStatus.PERMANENT_FAILURE:
            self._barred |= {meter_id}

    def obstacle(self, meter_id: str) -> MeterError | None:
        return statuses.PERMANENT_FAILURE if meter_id in self._barred else super().obstacle(meter_id)


@fault("tcp-meter-never-called-again")
class TcpMeterNeverCalledAgain(Reconnection):
    """Takes TimeTFRetryTCP to be in minutes."""

    def pause(self, status: ComStatus) -> float:
        return 60 * super().pause(status)


@fault("temporary-failure-left-out")
class TemporaryFailureLeftOut(MeterTable):
    """Takes only the active meters where none is named."""

    def in_service(self) -> list[str]:
        return [meter.id for meter in self if meter.status is ComStatus.ACTIVE]


@fault("permanent-failure-kept-in-service")
class PermanentFailureKeptInService(MeterTable):
    """Takes the meters in permanent failure too where none is named."""

    def in_service(self) -> list[str]:
        return [meter.id for meter in self]


@fault("permanent-failure-still-called")
class PermanentFailureStillCalled(Downlink):
    """Calls a meter in permanent failure when a request names it."""

    def obstacle(self, meter_id: str) -> MeterError | None:
        error = super().obstacle(meter_id)
        return None if error == statuses.PERMANENT_FAILURE else error


@fault("t04-removes-nothing")
class T04RemovesNothing(MeterTable):
    """Takes T04, and removes no meter."""

    def is_stale(self, meter: ManagedMeter) -> bool:
        return False


@fault("t04-removes-all")
class T04RemovesAll(MeterTable):
    """Executes T04 as T08."""

    def is_stale(self, meter: ManagedMeter) -> bool:
        return True


@fault("t08-removes-failed-only")
class T08RemovesFailedOnly(MeterTable):
    """Executes T08 as T04."""

    def clear_all(self, work: Work) -> RequestStatus:
        return self.clear_failed(work)


@fault("removed-meter-keeps-its-data")
class RemovedMeterKeepsItsData(Store):
    """Keeps the history of a meter that is removed."""

    def meter_removed(self, meter_id: str) -> None:
        pass


@fault("bnodestatus-ignored")
class BnodestatusIgnored(MeterTable):
    """Keeps its base node on, whatever BNodeStatus says."""

    def base_node_works(self) -> bool:
        return True


@fault("t12-does-nothing")
class T12DoesNothing(MeterTable):
    """Takes T12, and leaves the network as it is."""

    def refresh_network(self, work: Work) -> RequestStatus:
        return RequestStatus.SUCCESS


@fault("t12-clears-the-database")
class T12ClearsTheDatabase(MeterTable):
    """Forgets its meters when it restarts the network."""

    def refresh_network(self, work: Work) -> RequestStatus:
        super().refresh_network(work)
        return self.clear_all(work)
