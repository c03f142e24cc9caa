"""Faults in T01, T02 and D11, and in the reports on a concentrator's own work."""

import contextlib
from dataclasses import replace

from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.delivery import Delivery, Outbox
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.logs import PerformanceLog, TransferLog
from meterbench.emulators.concentrator.orders import Orders
from meterbench.emulators.concentrator.power import Power
from meterbench.emulators.concentrator.task_runs import Task
from meterbench.emulators.concentrator.uplink import Transfer
from meterbench.emulators.concentrator.work import Progress, Query, Rejected, Work
from meterbench.emulators.concentrator.work_in_progress import WorkInProgress
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus


@fault("t01-does-not-reboot")
class T01DoesNotReboot(Power):
    """Takes T01, and stays up."""

    def reboot(self) -> None:
        pass


@fault("power-events-not-logged")
class PowerEventsNotLogged(Power):
    """Logs neither a loss of power nor a start."""

    def log_power(self, event: tuple[int, int]) -> None:
        pass


@fault("unknown-command-succeeds")
class UnknownCommandSucceeds(Orders):
    """Ends any B11 with status 0."""

    def run_command(self, work: Work, order: Message) -> Job[RequestStatus]:
        with contextlib.suppress(Rejected):
            yield from super().run_command(work, order)
        return RequestStatus.SUCCESS


@fault("reboot-drops-running-work")
class RebootDropsRunningWork(Power):
    """Reboots at once, and tells the head end nothing of what was running."""

    def drain(self, work: Work) -> Job[object]:
        yield from ()
        return None


@fault("t02-does-nothing")
class T02DoesNothing(Power):
    """Stops nothing at T02."""

    def is_stopped(self, work: Work) -> bool:
        return False


@fault("cancelled-work-loses-its-data")
class CancelledWorkLosesItsData(Delivery):
    """Throws away what a cancelled request or task has collected."""

    def messages(self, outbox: Outbox, batch: list[Collected]) -> list[Message]:
        return [] if outbox.work.cancelled else super().messages(outbox, batch)


@fault("cancelled-work-ends-as-failed")
class CancelledWorkEndsAsFailed(Delivery):
    """Ends cancelled work by how its meters fared, and not with status 9."""

    def final_status(self, work: Work, results: list[Collected]) -> RequestStatus:
        return super().final_status(replace(work, cancelled=False), results)


@fault("d11-always-succeeds")
class D11AlwaysSucceeds(WorkInProgress):
    """Ends a D11 with status 0, whatever it found."""

    def status(self, found: list[bool]) -> RequestStatus:
        return RequestStatus.SUCCESS


@fault("d11-cancels-nothing")
class D11CancelsNothing(WorkInProgress):
    """Knows no D11 action 0."""

    def stop(self, work: Work) -> None:
        pass


@fault("d11-needs-idpet")
class D11NeedsIdpet(WorkInProgress):
    """Cancels by IdPet alone, and not by the name of a report or an order."""

    def is_meant(self, work: Work, entry: Record) -> bool:
        return bool(entry.fields.get("IdPet")) and super().is_meant(work, entry)


@fault("d11-restart-ignored")
class D11RestartIgnored(WorkInProgress):
    """Knows no D11 action 1."""

    def restart(self, task: Task) -> None:
        pass


@fault("d11-force-ignored")
class D11ForceIgnored(WorkInProgress):
    """Knows no D11 action 2."""

    def force(self, work: Work) -> None:
        pass


@fault("g10-lists-running-tasks-only")
class G10ListsRunningTasksOnly(WorkInProgress):
    """Leaves the idle tasks out of G10."""

    def report(self, query: Query) -> list[Record]:
        (record,) = super().report(query)
        return [replace(record, children=[each for each in record.children if each.fields["Status"] != "Idle"])]


@fault("g10-lists-no-requests")
class G10ListsNoRequests(WorkInProgress):
    """Lists its tasks alone in G10."""

    def listed(self) -> list[Work]:
        return [work for work in super().listed() if work.kind == "task"]


@fault("g10-lacks-meter-progress")
class G10LacksMeterProgress(WorkInProgress):
    """Shows every meter as working until the whole work ends."""

    def meter(self, work: Work, meter_id: str, progress: Progress) -> Record:
        return super().meter(work, meter_id, Progress())


@fault("g10-keeps-finished-work")
class G10KeepsFinishedWork(WorkInProgress):
    """Goes on listing what an earlier G10 has listed."""

    _seen: tuple[Work, ...] = ()

    def listed(self) -> list[Work]:
        self._seen = tuple(dict.fromkeys([*self._seen, *super().listed()]))
        return list(self._seen)


@fault("g12-ignores-timeframe")
class G12IgnoresTimeframe(PerformanceLog):
    """Gives its whole log, whatever the timeframe."""

    def lies_within(self, moment: float, query: Query) -> bool:
        return True


@fault("g12-in-per-mille")
class G12InPerMille(PerformanceLog):
    """Gives the free share of its memory, in thousandths."""

    def sample(self, slot: int, stored: int) -> Record:
        record = super().sample(slot, stored)
        return replace(record, fields=record.fields | {"Ram": str(1000 - 10 * int(record.fields["Ram"]))})


@fault("g13-lists-no-uploads")
class G13ListsNoUploads(TransferLog):
    """Logs its downloads alone."""

    def transfers(self) -> list[Transfer]:
        return [each for each in super().transfers() if each.action == "Get"]


@fault("g13-lists-successes-only")
class G13ListsSuccessesOnly(TransferLog):
    """Does not log a transfer that failed."""

    def transfers(self) -> list[Transfer]:
        return [each for each in super().transfers() if each.succeeded]


@fault("g13-size-in-kilobytes")
class G13SizeInKilobytes(TransferLog):
    """Gives Size in kilobytes."""

    def record(self, transfer: Transfer) -> Record:
        return super().record(replace(transfer, size=transfer.size and transfer.size // 1024))


@fault("g13-lists-no-downloads")
class G13ListsNoDownloads(TransferLog):
    """Logs its uploads alone."""

    def transfers(self) -> list[Transfer]:
        return [each for each in super().transfers() if each.action == "Put"]
