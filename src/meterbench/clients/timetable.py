"""Tasks that the bench programs into a concentrator, in step with the meters' capture period."""

from dataclasses import dataclass

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.errors import Refused
from meterbench.clients.head_end import Arrival
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.timestamps import Period
from meterbench.transports.trace import Exchange

# Each task has a slot within the capture period, so that its files can be told from the other's.
_SLOTS = (0.2, 0.6)
_SLOT_LENGTH = 0.35
# Names that a utility's own tasks are unlikely to have.
_FIRST_NAME = 91
_LEAD_SECONDS = 3


@dataclass
class Task:
    """`runs` counts the runs that the bench has waited for."""

    name: str
    report: str
    fields: dict[str, str]
    head_ends: str | None
    offset: float
    runs: int = 0


@dataclass(frozen=True)
class Delivery:
    """The files of one run or request. `time` is when the run was due."""

    files: list[Arrival]
    time: float
    request: Exchange


class Timetable:
    """Times are on the concentrator's clock. Entry 0 is the one that the first run should deliver."""

    def __init__(self, concentrator: Concentrator, meter_ids: list[str], period: int) -> None:
        self.concentrator, self.meter_ids, self.period = concentrator, meter_ids, period
        self.tasks: list[Task] = []
        self._foreign = concentrator.parameters().all("TP")
        earliest = concentrator.now() + max(_LEAD_SECONDS, min(period / 10, 60)) - _SLOTS[0] * period
        # A new meter's pointer starts at its discovery, which the B38 may take a moment to bring about.
        earliest = max(earliest, concentrator.now() if concentrator.discovery() else 0)
        self._first_entry = (earliest // period + 1) * period
        self._last_order = Exchange()

    def entry_time(self, number: int) -> float:
        return self._first_entry + number * self.period

    def add(self, report: str, repeat: Period, complements: str, head_ends: str | None) -> None:
        name = str(_FIRST_NAME + len(self.tasks))
        for task in self._foreign:
            if task.fields.get("TpTar") == name or any(
                item.fields.get("TpReq") == report for item in task.all("TpPro")
            ):
                raise Refused(
                    f"the concentrator's own task {task.fields.get('TpTar')} would share a name or the {report} pointer"
                )
        fields = {
            "TpPrio": "2",
            "TpPer": str(repeat),
            "TpMet": ",".join(self.meter_ids),
            "TpCompl": complements,
        }
        self.tasks.append(Task(name, report, fields, head_ends, int(_SLOTS[len(self.tasks)] * self.period)))
        self.program(self.tasks[-1])

    def program(self, task: Task) -> None:
        destination = {"TpHESDest": task.head_ends} if task.head_ends else {}
        item = Record("TpPro", {"TpReq": task.report, "TpSend": "Y", **destination, "TpStore": "Y"}, [Record("TpAttr")])
        first_run = self.concentrator.timestamp(self._next_run(task))
        definition = Record("TP", {"TpTar": task.name, "TpHi": first_run, **task.fields}, [item])
        self._last_order = self.concentrator.add_task(definition).exchange

    def remove(self, task: Task) -> None:
        self.concentrator.remove_task(task.name)

    def run(self, task: Task) -> Delivery:
        """Wait through the task's next slot."""
        concentrator, due = self.concentrator, self._next_run(task)
        if (late := concentrator.now() - due) > 0:
            raise Refused(f"the bench was {late:.1f} s too late for a run of task {task.name}")
        seen = len(concentrator.head_end.arrivals)
        concentrator.clock.sleep(due + _SLOT_LENGTH * self.period - concentrator.now())
        task.runs += 1
        arrivals = concentrator.head_end.arrivals[seen:]
        files = [each for each in arrivals if each.file_name and each.request_id == 0 and each.carries(task.report)]
        return Delivery(files, due, self._last_order)

    def run_all(self) -> list[Delivery]:
        return [self.run(task) for task in self.tasks]

    def _next_run(self, task: Task) -> float:
        return self.entry_time(task.runs) + task.offset
