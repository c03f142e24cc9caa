"""Makes the changes of an order in one meter, reads them back, and says how it went (9.1.2, annex C)."""

from collections.abc import Callable
from dataclasses import dataclass

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.requests import EARLIEST
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import MeterError, MeterStatus
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change

Check = Callable[[Meter], bool]
# Makes one change, or raises Refused. What it returns tells later whether the meter shows the change.
Step = Callable[[Meter], Check]


def write(meter: Meter, attribute: Attribute, value: Data) -> Check:
    meter.set(attribute, value, Change.SETTINGS)
    return lambda later: later.get(attribute) == value


def writing(attribute: Attribute, value: Data) -> Step:
    return lambda meter: write(meter, attribute, value)


@dataclass
class Outcome:
    """Counts of an order's changes."""

    confirmed: int = 0
    refused: int = 0
    unconfirmed: int = 0


class Execution(Part):
    refusal_error = statuses.REJECTED_BY_METER

    def run(self, turn: Turn, steps: list[Step], report_after: str | None = None) -> Job[None]:
        """`report_after` is what a concentrator may send on its own accord once the order is executed."""
        self.conclude(turn, (yield from self.attempt(turn, steps)))
        if report_after and "dtc-report-after-order" in self.dtc.variants:
            read = self.dtc.handler("meter report", report_after)
            query = Query(report_after, (EARLIEST, self.dtc.clock.now()))
            yield from self.follow_with(turn, report_after, lambda meter: read(meter, query))

    def attempt(self, turn: Turn, steps: list[Step], activate: Step | None = None) -> Job[Outcome]:
        """`activate` follows the changes if the meter took any, and is confirmed through them."""
        outcome, pending = Outcome(), list(steps)
        checks: list[Check] = []

        def make_changes(meter: Meter) -> None:
            # A retry goes on where the last attempt broke off.
            while pending:
                try:
                    checks.append(pending[0](meter))
                except Refused:
                    outcome.refused += 1
                del pending[0]
            try:
                if activate and checks:
                    activate(meter)
            except Refused:
                outcome.refused += 1

        if pending:
            yield from turn.visit(make_changes)
        if checks:
            outcome.confirmed = yield from self.confirm(turn, checks)
            outcome.unconfirmed = len(checks) - outcome.confirmed
        return outcome

    def confirm(self, turn: Turn, checks: list[Check]) -> Job[int]:
        try:
            return (yield from turn.verify(lambda meter: sum(self.holds(meter, check) for check in checks)))
        except MeterFailure:
            return 0

    def holds(self, meter: Meter, check: Check) -> bool:
        try:
            return check(meter)
        except Refused:
            return False

    def conclude(self, turn: Turn, outcome: Outcome) -> None:
        if outcome.refused or outcome.unconfirmed:
            raise MeterFailure(self.error(outcome), self.status(turn, outcome))

    def error(self, outcome: Outcome) -> MeterError:
        return self.refusal_error if outcome.refused else statuses.NOT_CONFIRMED

    def status(self, turn: Turn, outcome: Outcome) -> MeterStatus:
        # 8.3 knows no other status for a B9B.
        partly = outcome.confirmed or turn.work.name == "B9B"
        return MeterStatus.PARTIALLY_APPLIED if partly else MeterStatus.ERROR

    def follow_with(self, turn: Turn, report: str, read: Callable[[Meter], list[Record]]) -> Job[None]:
        try:
            turn.attach(report, (yield from turn.revisit(read)))
        except MeterFailure as failure:
            raise self.report_missing(failure) from failure

    def report_missing(self, cause: MeterFailure) -> MeterFailure:
        return MeterFailure(None, MeterStatus.REPORT_MISSING)
