"""What else the general client writes: optical passwords (D01), the firmware key (D02) and timeouts (D03)."""

from collections.abc import Callable, Collection
from functools import partial
from typing import TypeVar

from meterbench.clients.meter import Meter
from meterbench.clients.secure_clients import SecureClients
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, meter_order
from meterbench.emulators.concentrator.security.key_store import KeyStore
from meterbench.emulators.concentrator.security.key_updates import partly
from meterbench.protocols.dlms.data import Data, long_unsigned, octet_string
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.firmware_key import SealedKey
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import MeterError, MeterStatus
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_security import OPTICAL_PASSWORDS, TIMEOUTS, bit_field
from meterbench.specs.obis import Attribute

_Result = TypeVar("_Result")
_LONGEST_TIMEOUT = 0xFFFF


class SecureSettings(Part):
    @meter_order("D01")
    def passwords(self, turn: Turn, record: Record) -> Job[None]:
        given, done = self.given(turn, record), []

        def write(meter: Meter) -> None:
            for name in [each for each in OPTICAL_PASSWORDS if each in given and each not in done]:
                self.require_taken(SecureClients(meter).set_password(self.client_of(name), given[name].encode()))
                done.append(name)

        confirm = partial(self.confirm, turn, "P06", "MeterOptBitField", list(OPTICAL_PASSWORDS), done)
        yield from self.reported(self.visit(turn, write), confirm)

    @meter_order("D02")
    def firmware_key(self, turn: Turn, record: Record) -> Job[None]:
        sealed = SealedKey.from_fields(self.given(turn, record))
        value, key_id = METER_OBJECTS["firmware-key"].value, METER_OBJECTS["firmware-key-id"].value
        yield from self.visit(turn, lambda meter: self.write(meter, value, octet_string(sealed.for_meter())))
        shown = yield from turn.verify(lambda meter: meter.get(key_id).octets)
        self.require_confirmed(shown == sealed.key_id)

    @meter_order("D03")
    def timeouts(self, turn: Turn, record: Record) -> Job[None]:
        given = {name: int(text) for name, text in self.given(turn, record).items()}
        if max(given.values()) > _LONGEST_TIMEOUT:
            raise MeterFailure(statuses.DATA_ERROR)
        done: list[str] = []

        def write(meter: Meter) -> None:
            for name, seconds in given.items():
                self.write(meter, self.timeout_of(name), long_unsigned(seconds))

        def execute() -> Job[None]:
            yield from self.visit(turn, write)
            shown = yield from turn.verify(
                lambda meter: {name: meter.get(self.timeout_of(name)).integer for name in given}
            )
            done.extend(name for name in given if shown[name] == given[name])
            self.require_confirmed(len(done) == len(given))

        yield from self.reported(execute(), partial(self.confirm, turn, "P07", "TimeOutBitField", list(TIMEOUTS), done))

    def client_of(self, field: str) -> str:
        return OPTICAL_PASSWORDS[field]

    def timeout_of(self, field: str) -> Attribute:
        return TIMEOUTS[field]

    def given(self, turn: Turn, record: Record) -> dict[str, str]:
        if turn.meter_id in self.dtc.meters and turn.meter_id not in self.dtc.part(KeyStore).meters:
            raise MeterFailure(statuses.COSEM_ERROR)
        if not record.children[0].fields:
            raise MeterFailure(statuses.DATA_ERROR)
        return record.children[0].fields

    def write(self, meter: Meter, attribute: Attribute, value: Data) -> None:
        self.require_taken(meter.client.write(attribute, value) is AccessResult.SUCCESS)

    def require_taken(self, taken: bool) -> None:
        if not taken:
            raise MeterFailure(statuses.REJECTED_BY_METER)

    def require_confirmed(self, confirmed: bool) -> None:
        if not confirmed:
            raise partly(statuses.NOT_CONFIRMED)

    def failure_for(self, error: MeterError) -> MeterFailure:
        return partly(error)

    def visit(self, turn: Turn, work: Callable[[Meter], _Result]) -> Job[_Result]:
        try:
            return (yield from turn.visit(work))
        except MeterFailure as failure:
            raise self.failure_for(failure.error or statuses.COSEM_ERROR) from failure

    def confirm(self, turn: Turn, report: str, field: str, names: list[str], done: Collection[str]) -> Job[bool]:
        bits = bit_field(bit for bit, name in enumerate(names) if name in done)
        return turn.send(report, [Record(report, {"Fh": self.dtc.timestamp(), field: bits})])

    def reported(self, execution: Job[None], confirm: Callable[[], Job[bool]]) -> Job[None]:
        """The report goes out after a failure too, to tell what was changed."""
        try:
            yield from execution
        except MeterFailure:
            yield from confirm()
            raise
        self.require_delivered((yield from confirm()))

    def require_delivered(self, delivered: bool) -> None:
        if not delivered:
            raise MeterFailure(None, MeterStatus.REPORT_MISSING)
