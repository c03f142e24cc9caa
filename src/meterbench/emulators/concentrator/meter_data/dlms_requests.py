"""B12: DLMS requests that are passed on to a meter, and S42, its answers (9.6)."""

from dataclasses import dataclass

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.downlink import MeterFailure, Retries
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, meter_order
from meterbench.protocols.dlms.data import NULL, Data, DataType
from meterbench.protocols.dlms.profile import BY_ENTRY, BY_RANGE
from meterbench.protocols.dlms.services import AccessResult, Selection
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.dlms_text import format_value, parse_value
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import MeterStatus
from meterbench.specs.obis import Attribute, Method, Obis


@dataclass(frozen=True)
class Operation:
    record: Record
    target: tuple[int, Obis, int]
    value: Data | None
    selection: Selection | None

    @classmethod
    def read(cls, record: Record) -> "Operation":
        """Raises ValueError."""
        fields = record.fields
        element = int(fields["element"])
        if not -128 <= element <= 255:
            raise ValueError(f"{element} is no attribute or method")
        value, selected = (
            parse_value(text) if (text := fields.get(name, "").strip()) else None
            for name in ("data", "selective_access")
        )
        return cls(
            record, (int(fields["class"]), Obis.parse(fields["obis"]), element & 0xFF), value, _selection(selected)
        )


def _selection(parameters: Data | None) -> Selection | None:
    """The text names no selector, so it follows from the parameters: a range starts with a column."""
    if parameters is None:
        return None
    by_range = any(each.type is DataType.STRUCTURE for each in parameters.items[:1])
    return Selection(BY_RANGE if by_range else BY_ENTRY, parameters)


class DlmsRequests(Part):
    @meter_order("B12")
    def pass_on(self, turn: Turn, record: Record) -> Job[None]:
        try:
            operations = self.operations(record)
        except ValueError as error:
            raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR) from error
        results: list[Data | AccessResult] = []
        turn.attach("S42", [])

        def go_on(meter: Meter) -> None:
            for operation in operations[len(results) :]:
                results.append(self.perform(meter, operation))
                turn.attach("S42", [self.answer(operation, results[-1])])

        yield from turn.visit(go_on, self.retries())
        refusals = sum(isinstance(each, AccessResult) and each is not AccessResult.SUCCESS for each in results)
        if refusals:
            status = MeterStatus.ERROR if refusals == len(results) else MeterStatus.PARTIALLY_APPLIED
            raise MeterFailure(statuses.REJECTED_BY_METER, status)

    def operations(self, record: Record) -> list[Operation]:
        return [Operation.read(each) for each in record.children]

    def retries(self) -> Retries:
        """9.6 names the parameters of reports, and not those of orders."""
        return self.dtc.requests.retries()

    def perform(self, meter: Meter, operation: Operation) -> Data | AccessResult:
        if operation.record.tag == "get":
            reading = meter.read(Attribute(*operation.target), operation.selection)
            return reading.result if isinstance(reading.result, AccessResult) else reading.value
        if operation.record.tag == "set":
            return meter.client.write(Attribute(*operation.target), operation.value or NULL)
        result, returned = meter.client.invoke(Method(*operation.target), operation.value)
        return returned if isinstance(returned, Data) else result

    def answer(self, operation: Operation, result: Data | AccessResult) -> Record:
        echoed = {name: operation.record.fields.get(name, "") for name in ("obis", "class", "element", "data")}
        text = self.written(result) if isinstance(result, Data) else result.words
        return Record("S42", {"Fh": self.dtc.timestamp(), "Operation": operation.record.tag, **echoed, "result": text})

    def written(self, value: Data) -> str:
        return format_value(value)
