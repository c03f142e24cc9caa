"""The general way to put a concentrator back: send this order, and then this report has to show that."""

from pydantic import Field

from meterbench.clients.concentrator import Concentrator, same_value, succeeded
from meterbench.clients.errors import Refused
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.statuses import MeterStatus, RequestStatus


class CounterOrder(Remedy):
    """`content` stands in the order's Cnc and `settings` on it. If `report` shows all as it should be, nothing is sent.

    `shown` and `gone` are patterns of what stands in the report's Cnc: they name only what matters. `settings` have to
    be shown too. Where no report shows what the order sets, its statuses are all there is to go by.
    """

    kind: str = "counter-order"
    order: str
    content: list[Record] = Field(default=[], repr=False)
    settings: dict[str, str] = Field(default={})
    report: str = ""
    shown: list[Record] = Field(default=[])
    gone: list[Record] = Field(default=[])
    # For a kind of order that a concentrator need not take: if it refuses this one, it refused the change.
    may_be_refused: bool = False

    @classmethod
    def for_meter(cls, meter_id: str, record: Record, report: str = "") -> "CounterOrder":
        """The `report` has to show the meter with the record's fields."""
        shown = [meter_part(meter_id, [Record(report, record.fields)])] if report else []
        return cls(order=record.tag, content=[meter_part(meter_id, [record])], report=report, shown=shown)

    def put_back(self, site: Site) -> None:
        concentrator = site.concentrator
        if self.report and self._holds(concentrator):
            return
        order = concentrator.order(self.order, self.content, self._meter_ids, settings=self.settings)
        errors = [each for name in self._meter_ids for each in order.outcomes(name) if each.status is MeterStatus.ERROR]
        if self.may_be_refused and (errors or order.status not in (None, RequestStatus.SUCCESS)):
            return
        succeeded(order)
        if errors:
            raise Refused(f"the {self.order} ended with {errors[0]}", order.evidence(errors[0].arrival))
        if self.report and not self._holds(concentrator):
            raise Refused(f"{self.report} does not show the old state after the {self.order}", order.exchange)

    @property
    def _meter_ids(self) -> list[str]:
        return [each.fields["Id"] for each in self.content if each.tag == "Cnt"]

    def _holds(self, concentrator: Concentrator) -> bool:
        answer = concentrator.ask(self.report, self._meter_ids)
        if not (messages := [each.message for each in answer.reports(self.report) if each.message]):
            raise Refused(f"the concentrator sent no {self.report}", answer.evidence(answer.closing))
        found = Record("Cnc", messages[0].settings, answer.content(self.report))
        left = any(_fits(each, pattern) for pattern in self.gone for each in found.children)
        return not left and _fits(found, Record("Cnc", self.settings, self.shown))


def undo_by(concentrator: Concentrator, what: str, remedy: CounterOrder) -> None:
    """Call before the change."""
    concentrator.service.vet_undoing(remedy.order, remedy.content)
    concentrator.will_put_back(what, remedy)


def pattern_of(record: Record, *names: str) -> Record:
    """The record with these fields alone, and those of its children that have any."""
    children = [each for child in record.children if (each := pattern_of(child, *names)).fields or each.children]
    return Record(record.tag, {name: text for name, text in record.fields.items() if name in names}, children)


def _fits(record: Record, pattern: Record) -> bool:
    return (
        record.tag == pattern.tag
        and all(same_value(record.fields.get(name, ""), text) for name, text in pattern.fields.items())
        and all(any(_fits(child, wanted) for child in record.children) for wanted in pattern.children)
    )
