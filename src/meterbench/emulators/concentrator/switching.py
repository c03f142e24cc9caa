"""B03: disconnection and reconnection (9.3, 16.1.10 to 16.1.12)."""

from collections.abc import Callable

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, meter_order, own_report
from meterbench.emulators.concentrator.reports import ReportMaker
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.dlms.data import integer
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import SwitchOrder
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.vocabulary import Change

_BREAKER = METER_OBJECTS["breaker"]


class Switching(Part):
    refusal_error = statuses.REJECTED_BY_METER

    def start(self) -> None:
        self.last_executed: dict[str, tuple[float, SwitchOrder]] = {}

    @meter_order("B03")
    def run(self, turn: Turn, record: Record) -> Job[None]:
        return self.execute(turn, SwitchOrder(int(record.fields["Order"])))

    def execute(self, turn: Turn, order: SwitchOrder) -> Job[None]:
        if order is SwitchOrder.CLOSE_RECONNECT:
            yield from self.require_ready(turn)
        yield from self.deliver_billing(turn)
        yield from self.operate(turn, order)

    def require_ready(self, turn: Turn) -> Job[None]:
        if (yield from turn.visit(self.state)) is not ControlState.READY_FOR_RECONNECTION:
            raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)

    def read_billing(self, turn: Turn) -> Job[list[Record]]:
        return self.dtc.part(ReportMaker).billing_before(turn)

    def deliver_billing(self, turn: Turn) -> Job[None]:
        records = yield from self.read_billing(turn)
        if not (yield from self.send_billing(turn, records)):
            raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)

    def send_billing(self, turn: Turn, records: list[Record]) -> Job[bool]:
        return turn.send("S27", records)

    def moves(self, order: SwitchOrder) -> list[SwitchOrder]:
        return [SwitchOrder.OPEN, SwitchOrder.CLOSE] if order is SwitchOrder.CLOSE_RECONNECT else [order]

    def operate(self, turn: Turn, order: SwitchOrder) -> Job[None]:
        for move in self.moves(order):
            yield from turn.visit(self.command(move))
            executed_at = self.dtc.clock.now()
            yield from self.confirm(turn, move)
            self.last_executed[turn.meter_id] = (executed_at, move)

    def confirm(self, turn: Turn, move: SwitchOrder) -> Job[None]:
        goal = ControlState.DISCONNECTED if move is SwitchOrder.OPEN else ControlState.CONNECTED
        if (yield from turn.verify(self.state)) is not goal:
            raise MeterFailure(statuses.NOT_CONFIRMED)

    @own_report("S18")
    def last_switching(self, query: Query) -> list[Record]:
        return [self.confirmation(meter_id).part() for meter_id in self.dtc.requests.meters_of(query)]

    def confirmation(self, meter_id: str) -> Collected:
        """The meter's part of an S18."""
        if meter_id not in self.last_executed:
            known = meter_id in self.dtc.meters
            return Collected(meter_id, error=statuses.NO_DATA if known else statuses.UNKNOWN_METER)
        moment, move = self.last_executed[meter_id]
        return Collected(meter_id, [Record("S18", {"Fh": self.dtc.timestamp(moment), "Orden": str(move.value)})])

    def state(self, meter: Meter) -> ControlState:
        return ControlState(meter.get(_BREAKER.attribute("control_state")).integer)

    def command(self, move: SwitchOrder) -> Callable[[Meter], None]:
        method = _BREAKER.method("remote_disconnect" if move is SwitchOrder.OPEN else "remote_reconnect")

        def invoke(meter: Meter) -> None:
            try:
                meter.invoke(method, integer(0), Change.SUPPLY)
            except Refused as refusal:
                raise MeterFailure(self.refusal_error) from refusal

        return invoke
