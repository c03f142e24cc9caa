"""A concentrator as a step holds it: the calls of a head end, with parameters and tasks that are put back."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from pydantic import Field

from meterbench.clients.concentrator_calls import (
    ALL_EVENTS,
    SHOWN_BY,
    USUAL_PRIORITY,
    Answer,
    ConcentratorCalls,
    same_value,
    succeeded,
)
from meterbench.clients.errors import Refused
from meterbench.clients.running_orders import RunningOrder
from meterbench.clients.safety.remedies import OnTheBench, Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.soap import SoapCall
from meterbench.specs.vocabulary import Change

__all__ = ["ALL_EVENTS", "SHOWN_BY", "USUAL_PRIORITY", "Answer", "Concentrator", "same_value", "succeeded"]


class Parameters(Remedy):
    kind: str = "parameters"
    order: str
    fields: dict[str, str] = Field(repr=False)

    def put_back(self, site: Site) -> None:
        site.concentrator.set_parameters(self.fields, self.order)


class AddedTask(Remedy):
    kind: str = "task"
    name: str

    def put_back(self, site: Site) -> None:
        site.concentrator.remove_task(self.name)
        if site.concentrator.has_task(self.name):
            raise Refused(f"S12 still lists the task {self.name}")


class Concentrator(ConcentratorCalls):
    def will_put_back(self, what: str, remedy: Remedy, *others: object) -> None:
        """Call before the change. The remedy gets this concentrator, and the others."""
        remedy.device = remedy.device or self.id
        self.changes.will_put_back(what, remedy, self, *others)

    def preserve(self, names: Sequence[str], order: str = "B07") -> dict[str, str]:
        """The present values of these parameters, which are put back when the case ends."""
        self.changes.require(Change.SETTINGS, order)
        current = self.parameters(SHOWN_BY[order]).fields
        if missing := set(names) - current.keys():
            raise Refused(f"{SHOWN_BY[order]} lacks {', '.join(sorted(missing))}, so the bench could not put it back")
        values = {name: current[name] for name in names}
        self.service.vet_undoing(order, [Record(order, values)])
        # A parameter that both reports have is put back once, to its first value.
        kept = {name for original in self._original.values() for name in original}
        self._original[order] |= {name: value for name, value in values.items() if name not in kept}
        what = f"the {order} parameters of {self.id}"
        remedy = Parameters(order=order, fields=dict(self._original[order]))
        self.will_put_back(what, remedy)
        self.changes.amend(what, remedy)
        return values

    def configure(self, settings: Mapping[str, str], order: str = "B07") -> None:
        """Set parameters with B07 or B41, and put the old values back when the case ends."""
        self.changes.require(Change.SETTINGS, order)
        self._configured |= settings
        current = self.parameters(SHOWN_BY[order]).fields
        if differing := {name: value for name, value in settings.items() if current.get(name) != value}:
            self.preserve(list(differing), order)
            self.set_parameters(differing, order)

    def set_parameters(self, settings: dict[str, str], order: str = "B07") -> None:
        """Set and read back values that are not put back."""
        if not settings:
            return
        transaction = self.apply(Record(order, settings))
        reported = self.parameters(SHOWN_BY[order]).fields
        if wrong := [name for name, value in settings.items() if not same_value(reported.get(name), value)]:
            raise Refused(f"the concentrator did not take {', '.join(wrong)}", transaction.exchange)

    def has_task(self, name: str) -> bool:
        return any(task.fields.get("TpTar") == name for task in self.parameters().all("TP"))

    def add_task(self, task: Record) -> Transaction:
        name = task.fields["TpTar"]
        self.changes.require(Change.SETTINGS, "B07")
        self.will_put_back(f"task {name} of {self.id}", AddedTask(name=name))
        self.head_end.own_tasks = {
            *(self.head_end.own_tasks or ()),
            *(each.fields["TpReq"] for each in task.all("TpPro")),
        }
        return self.apply(Record("B07", children=[task]))

    def remove_task(self, name: str) -> None:
        if self.has_task(name):
            removal = {"TpTar": name, "TpHi": self.timestamp(self.now()), "TpPer": "", "TpMet": "", "TpPrio": ""}
            self.apply(Record("B07", children=[Record("TP", removal)]))

    def apply(self, order: Record) -> Transaction:
        """A B07 or B41 that has to succeed."""
        transaction, report = succeeded(self.order(order.tag, [order])), SHOWN_BY[order.tag]
        self._learn(transaction if transaction.reports(report) else self.ask(report), report)
        return transaction

    @cached_property
    def _original(self) -> dict[str, dict[str, str]]:
        return {order: {} for order in SHOWN_BY}

    def _run(self, call: SoapCall, name: str, meter_ids: Sequence[str], wait: bool) -> Transaction:
        changes = self.changes
        # An emulator ends with its case, and its queue with it.
        if not (changes.journal and call.operation == "Order" and meter_ids) or changes.undoing:
            return super()._run(call, name, meter_ids, wait)
        started: list[Transaction] = []
        remedy = RunningOrder(device=self.id, request_id=call.number("IdPet") or 0)
        what = f"the queue of {self.id}, which may have held the {name} with IdPet {remedy.request_id},"

        def cancel() -> None:
            if not any(each.closing or not each.accepted for each in started):
                remedy.put_back(Site(self))

        changes.on_undo(what, cancel, remedy)
        started.append(super()._run(call, name, meter_ids, wait))
        if started[0].closing:
            changes.amend(what, OnTheBench())
        return started[0]
