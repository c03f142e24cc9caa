"""Tasks that the bench programs to run in a few seconds, and what their runs send."""

from collections.abc import Sequence
from dataclasses import dataclass

from meterbench.clients.concentrator import ALL_EVENTS, Concentrator
from meterbench.clients.errors import Refused
from meterbench.clients.head_end import Arrival
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.timestamps import Period, parse_timestamp
from meterbench.transports.trace import Exchange

# Names that a utility's own tasks are unlikely to have.
_FIRST_NAME = 81
_LEAD_SECONDS = 10
# The clocks of the bench and the concentrator are known to agree within this.
_CLOCK_ERROR = 2
_QUERIED = ("S09", "S17")


@dataclass
class PlannedTask:
    """`runs` counts the runs that the bench has waited for."""

    definition: Record
    first_run: float
    period: Period
    order: Exchange
    runs: int = 0

    @property
    def name(self) -> str:
        return self.definition.fields["TpTar"]

    @property
    def reports(self) -> list[str]:
        return [item.fields["TpReq"] for item in self.definition.all("TpPro")]


@dataclass(frozen=True)
class Run:
    """All with IdPet 0 that came from `due` on, but for what belongs to other tasks' reports."""

    due: float
    arrivals: list[Arrival]
    order: Exchange

    def files(self, report: str, head_end: int = 1) -> list[Arrival]:
        return [each for each in self.arrivals if each.file_name and each.carries(report) and each.head_end == head_end]

    def records(self, report: str, meter_id: str | None) -> list[Record]:
        """No `meter_id` is for a report about the concentrator itself."""
        messages = [each.message for each in self.files(report) if each.message]
        return [record for each in messages for record in (each.records(meter_id) if meter_id else each.content)]

    @property
    def statuses(self) -> list[Arrival]:
        return [each for each in self.arrivals if each.operation == "UpdateRequestStatus" and each.head_end == 1]

    def evidence(self, arrival: Arrival | None = None) -> Exchange:
        arrival = arrival or next(iter(self.arrivals), None)
        return Exchange(self.order.sent, arrival.entry if arrival else None)


class Schedule:
    """Times are on the concentrator's clock."""

    def __init__(self, concentrator: Concentrator) -> None:
        self.concentrator = concentrator
        self.tasks: list[PlannedTask] = []
        concentrator.configure({"FTPRandomDelay": "0"})
        self.foreign = concentrator.parameters().all("TP")

    def add(
        self,
        reports: Sequence[str],
        period: Period,
        meter_ids: Sequence[str],
        *,
        name: str | None = None,
        lead: float = _LEAD_SECONDS,
        priority: int = 2,
        complements: str = "N",
        send: str = "Y",
        store: str = "Y",
        head_ends: str | None = None,
        criteria: str = ALL_EVENTS,
        reset: bool = False,
    ) -> PlannedTask:
        """`reports` may be commands. A `name` that the bench has used overrides that task."""
        name, first_run = name or str(_FIRST_NAME + len(self.tasks)), int(self.concentrator.now() + lead)
        self._require_alone(name, reports, first_run, complements == "Y")
        query = [Record("QueryID", text="Q1"), Record("Parameters", text=criteria)]
        destination = {"TpHESDest": head_ends} if head_ends else {}
        items = [
            Record(
                "TpPro",
                {"TpReq": each, "TpSend": send, **destination, "TpStore": store},
                [Record("TpAttr", children=query if each in _QUERIED else [])],
            )
            for each in reports
        ]
        fields = {
            "TpTar": name,
            "TpPrio": str(priority),
            "TpHi": self.concentrator.timestamp(first_run),
            "TpPer": str(period),
            "TpMet": ",".join(meter_ids),
            "TpCompl": complements,
        }
        order = self.concentrator.add_task(Record("TP", fields | ({"TPReset": "Y"} if reset else {}), items))
        if (late := self.concentrator.now() - first_run) > 0:
            raise Refused(f"the B07 took {late + lead:.0f} s, so the task's first run may have been missed")
        self.tasks.append(PlannedTask(Record("TP", fields, items), first_run, period, order.exchange))
        return self.tasks[-1]

    def next_run(self, task: PlannedTask) -> float:
        return task.period.after(task.first_run, self.concentrator.zone, task.runs)

    def wait_until(self, moment: float) -> None:
        self.concentrator.clock.sleep(moment - self.concentrator.now())

    def run(self, task: PlannedTask, seconds: float | None = None) -> Run:
        """Wait for the task's next run to end, for `seconds` at most."""
        concentrator, due = self.concentrator, self.next_run(task)
        task.runs += 1
        allowed = min(seconds or concentrator.patience, (self.next_run(task) - due or concentrator.patience) * 0.8)
        endings = sum(len(item.fields.get("TpHESDest", "1").split(",")) for item in task.definition.all("TpPro"))

        def ended() -> bool:
            return sum(each.is_final for each in self.sent_since(task, due).arrivals) >= endings

        concentrator.clock.wait_for(ended, due + allowed - concentrator.now())
        return self.sent_since(task, due)

    def sent_since(self, task: PlannedTask, due: float) -> Run:
        concentrator = self.concentrator
        start = due - _CLOCK_ERROR - (concentrator.now() - concentrator.clock.now())

        def belongs(arrival: Arrival) -> bool:
            if arrival.message:
                return arrival.message.name in task.reports
            return not arrival.reference or any(f"_{each}_" in arrival.reference for each in (*task.reports, "XXX"))

        arrivals = [
            each for each in concentrator.head_end.arrivals if each.request_id == 0 and each.entry.time >= start
        ]
        return Run(due, list(filter(belongs, arrivals)), task.order)

    def _require_alone(self, name: str, reports: Sequence[str], first_run: float, complements: bool) -> None:
        for task in self.foreign:
            other, shared = (
                task.fields.get("TpTar"),
                {item.fields.get("TpReq") for item in task.all("TpPro")} & set(reports),
            )
            if other == name:
                raise Refused(f"the concentrator has a task {name} of its own")
            if shared and complements:
                raise Refused(f"the concentrator's own task {other} would share the {min(map(str, shared))} pointer")
            if shared and self._runs_near(task, first_run):
                raise Refused(f"the concentrator's own task {other} sends the same report at about the same time")

    def _runs_near(self, task: Record, moment: float) -> bool:
        zone, reach = self.concentrator.zone, self.concentrator.patience
        try:
            first, period = (
                parse_timestamp(task.fields.get("TpHi", ""), zone),
                Period.parse(task.fields.get("TpPer", "")),
            )
        except ValueError:
            return False
        # From a run that surely lies before, taking each month and day at its longest.
        runs = max(
            int((moment - reach - first) // ((period.months * 31 + period.days) * 90000 + period.seconds or 1)), 0
        )
        while (due := period.after(first, zone, runs)) < moment - reach and period:
            runs += 1
        return abs(due - moment) <= reach
