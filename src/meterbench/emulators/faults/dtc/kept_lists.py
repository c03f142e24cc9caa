"""Mistakes with the lists of intruders, excluded meters and gateways, and in inserting a meter."""

from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meters.base_node import BaseNode
from meterbench.emulators.concentrator.meters.exclusions import Exclusions
from meterbench.emulators.concentrator.meters.gateways import Gateways
from meterbench.emulators.concentrator.meters.insertion import Attachment, Insertion
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.work import Work
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus


@fault("b10-known-nodes-only")
class KnownNodesOnly(BaseNode):
    """Ignores an address that it has never heard."""

    def include(self, address: str) -> None:
        if self.nodes_at(address):
            super().include(address)


@fault("b10-removal-empties-list")
class RemovesAll(BaseNode):
    """Empties the intruder list when one address is to be removed."""

    def exclude(self, address: str) -> None:
        self.intruders = []


@fault("b10-reset-ignored")
class NoIntruderReset(BaseNode):
    """Takes operation 0, and keeps its intruder list."""

    def reset(self) -> None:
        return


@fault("d08-tasks-dropped")
class ExcludesFromAll(Exclusions):
    """Excludes a meter from all tasks, whatever ExcTasks says."""

    def include(self, meter_id: str, tasks: tuple[str, ...]) -> None:
        super().include(meter_id, ())


@fault("d08-removal-ignored")
class NeverIncludes(Exclusions):
    """Never takes a meter off the exclusion list."""

    def remove(self, meter_id: str) -> None:
        return


@fault("d08-reset-with-a-meter")
class ResetsAnyway(Exclusions):
    """Empties the list on ExcList 0 even if the order names a meter."""

    def is_well_formed(self, meter_id: str, operation: str) -> bool:
        return True


@fault("exclusion-list-not-applied")
class ListOnly(Exclusions):
    """Keeps the exclusion list, and its tasks do not look at it."""

    def excludes(self, meter_id: str, task: str, report: str) -> bool:
        return False


@fault("p10-last-order-only")
class ReplacesGateways(Gateways):
    """Takes each D10 for the whole configuration."""

    def configure(self, work: Work, order: Message) -> RequestStatus:
        self.clear()
        return super().configure(work, order)


@fault("d10-port-ignored")
class FixedPort(Gateways):
    """Does not take ListenUDPPort."""

    def configure(self, work: Work, order: Message) -> RequestStatus:
        order.settings.pop("ListenUDPPort", None)
        return super().configure(work, order)


@fault("d10-removal-stored")
class StoresBlanks(Gateways):
    """Stores an empty or zero address or port as any other."""

    def is_removal(self, fields: dict[str, str]) -> bool:
        return False


@fault("d10-clear-ignored")
class NoGatewayClear(Gateways):
    """Does not know GWClear."""

    def clear(self) -> None:
        return


@fault("d10-eight-gateways")
class EightGateways(Gateways):
    """Has room for eight gateways."""

    capacity = 8


@fault("b38-removed-meter-not-stored")
class KeepsAttachment(Insertion):
    """Remembers how it reached a removed meter, and takes a B38 for it as one that changes nothing."""

    def meter_removed(self, meter_id: str) -> None:
        return


@fault("b38-id-not-checked")
class AnyId(Insertion):
    """Inserts whatever answers at the address."""

    def is_the_meter(self, found: str, meter_id: str) -> bool:
        return True


@fault("b38-not-validated")
class InsertsBlindly(Insertion):
    """Inserts a meter without calling it."""

    def validate(self, meter_id: str, url: str) -> Job[None]:
        yield from ()


@fault("b38-always-registers")
class AlwaysAnotherWay(Insertion):
    """Reads the registration data again even if only MainComTech has changed."""

    def is_another_way(self, before: Attachment, wanted: Attachment) -> bool:
        return True


@fault("b38-known-meter-ignored")
class NeverAnotherWay(Insertion):
    """Does not read the registration data of a known meter again."""

    def is_another_way(self, before: Attachment, wanted: Attachment) -> bool:
        return False


@fault("b38-second-way-not-stored")
class KeepsToPowerLine(Insertion):
    """Reports success for a meter that it knows from the power line, and does not store its HDLC address."""

    def insert(self, turn: Turn, record: Record) -> Job[None]:
        if turn.meter_id not in self.dtc.power_line:
            yield from super().insert(turn, record)
