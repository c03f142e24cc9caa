"""Cycles: DLMS operations that the concentrator repeats on its meters (8.14, note 6)."""

import math
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import urlsplit

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.downlink import NO_RETRIES
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_data.dlms_requests import DlmsRequests, Operation
from meterbench.emulators.concentrator.parts import Part, configuration
from meterbench.emulators.concentrator.rounds import Rounds
from meterbench.emulators.concentrator.work import Requester, Work
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc import CYCLE_TIME

_DEFAULT_PRIORITY = 9


@dataclass(eq=False)
class Cycle:
    definition: Record
    operations: list[Operation]
    first_run: float
    stop: float
    rounds_done: int = 0


class Cycles(Part):
    def start(self) -> None:
        self.by_name: dict[str, Cycle] = {}

    def report(self) -> list[Record]:
        definitions = [cycle.definition for cycle in self.by_name.values()]
        return [Record("cycles", children=definitions)] if definitions else []

    @configuration("cycles")
    def apply(self, cycles: Record) -> bool:
        if cycles.fields.get("CycleReset") == "Y":
            self.reset()
        applied = [self.add(each) for each in cycles.all("cycle")]
        return all(applied)

    def reset(self) -> None:
        self.by_name.clear()

    def add(self, definition: Record) -> bool:
        fields = definition.fields
        try:
            operations = [Operation.read(each) for each in definition.children if each.tag != "device"]
            first_run = self.first_run(fields)
            stop = self._instant(fields["stop"]) if "stop" in fields else math.inf
        except (KeyError, ValueError):
            return False
        cycle = self.by_name[fields.get("name", "")] = Cycle(definition, operations, first_run, stop)
        self.dtc.jobs.start(self._repeat(cycle))
        return True

    def first_run(self, fields: dict[str, str]) -> float:
        at_once = fields.get("immediate", "").lower() == "true" or "start" not in fields
        return self.dtc.clock.now() if at_once else self._instant(fields["start"])

    def period(self, cycle: Cycle) -> float:
        return int(cycle.definition.fields.get("period", 0)) * 60

    def is_over(self, cycle: Cycle) -> bool:
        repeat = int(cycle.definition.fields.get("repeat", 0))
        return self.dtc.clock.now() > cycle.stop or cycle.rounds_done >= repeat > 0

    def meters_of(self, cycle: Cycle) -> list[str]:
        return [device.fields["sn"] for device in cycle.definition.all("device")] or self.dtc.meters.in_service()

    def operations(self, cycle: Cycle) -> list[Operation]:
        return cycle.operations

    def booted(self) -> None:
        for cycle in self.by_name.values():
            self.dtc.jobs.start(self._repeat(cycle))

    def _instant(self, text: str) -> float:
        return datetime.strptime(text, CYCLE_TIME).replace(tzinfo=self.dtc.zone).timestamp()

    def _repeat(self, cycle: Cycle) -> Job[None]:
        dtc, fields, period = self.dtc, cycle.definition.fields, self.period(cycle)
        # The rounds that lie more than a moment in the past are not made up for.
        number = max(math.ceil((dtc.clock.now() - 1 - cycle.first_run) / period), 0) if period else 0
        while period or not cycle.rounds_done:
            yield cycle.first_run + number * period - dtc.clock.now()
            if cycle not in self.by_name.values() or self.is_over(cycle):
                return
            number, cycle.rounds_done = number + 1, cycle.rounds_done + 1
            priority = int(fields.get("priority", _DEFAULT_PRIORITY))
            work = Work("cycle", "S42", Requester(0), priority, dtc.clock.now(), fields.get("name", ""))
            dtc.queue.run(work, self._round(work, cycle))

    def _round(self, work: Work, cycle: Cycle) -> Job[None]:
        dtc, passing, results = self.dtc, self.dtc.part(DlmsRequests), list[Collected]()

        def operate(meter: Meter) -> list[Record]:
            return [passing.answer(each, passing.perform(meter, each)) for each in self.operations(cycle)]

        def visit(meter_id: str) -> Job[Collected]:
            return Collected(meter_id, (yield from dtc.downlink.visit(meter_id, operate, NO_RETRIES)))

        yield from dtc.part(Rounds).run(work, self.meters_of(cycle), visit, results.append)
        if server := dtc.settings.text("IPftpCycles"):
            # 9.6 says that S42 has the form of a cycle's results.
            message, text = dtc.requests.message("S42", 0, results), dtc.settings.text
            url = urlsplit(f"ftp://{server}")._replace(path=text("DestDirCycles")).geturl()
            account = (url, text("UserftpCycles"), text("PwdftpCycles"))
            yield from dtc.uplink.put(1, account, dtc.uplink.file_name(1, message), dtc.uplink.file_content(message))
