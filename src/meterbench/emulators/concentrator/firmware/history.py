"""The log of the meters' firmware updates (G14, 11.17), and their versions (S19, 9.5)."""

from collections import deque
from dataclasses import dataclass, field

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.parts import Part, meter_report, own_report
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import MeterError
from meterbench.specs.dtc_firmware import DLMS_VERSION, PRIME_VERSION, VERSION_FIELDS

_CAPACITY = 2000


@dataclass(eq=False)
class Update:
    """One image for one meter. `before` and `after` hold the fields of S19, and `result` is a word of G14."""

    meter_id: str
    path: str
    protocol: str
    distribution: str
    begun: float
    result: str = "Pending"
    retries: int = 0
    error: MeterError | None = None
    before: dict[str, str] = field(default_factory=dict)
    after: dict[str, str] = field(default_factory=dict)
    initiated: bool = False
    transferred: bool = False


class UpdateHistory(Part):
    def start(self) -> None:
        self.updates: deque[Update] = deque(maxlen=_CAPACITY)

    def meter_removed(self, meter_id: str) -> None:
        self.updates = deque((each for each in self.updates if each.meter_id != meter_id), _CAPACITY)

    def open(self, meter_id: str, fields: dict[str, str]) -> Update:
        """`fields` are those of a B05 or of a range of D09."""
        protocol, distribution = fields.get("ActProt", "DLMS"), fields.get("Mult", "UN")
        update = Update(meter_id, fields["Firmware"], protocol, distribution, self.dtc.clock.now())
        self.updates.append(update)
        return update

    def versions(self, meter: Meter) -> dict[str, str]:
        versions = {}
        for name, attribute in VERSION_FIELDS.items():
            try:
                versions[name] = meter.get(attribute).octets.decode("ascii", "replace")
            except Refused:
                versions[name] = ""
        return versions

    def confirmation(self, meter_id: str, versions: dict[str, str], error: MeterError | None = None) -> Record:
        protocols = [each.protocol for each in self.updates if each.meter_id == meter_id and each.result == "Upgraded"]
        fields = {"Fh": self.dtc.timestamp(), **versions, **_error_fields(error), "FwType": "".join(protocols[-1:])}
        return Record("S19", fields)

    @meter_report("S19")
    def present_versions(self, meter: Meter, query: Query) -> list[Record]:
        return [self.confirmation(meter.id, self.versions(meter))]

    def record(self, update: Update) -> Record:
        present = update.after or update.before
        fields = {
            "Fh": self.dtc.timestamp(update.begun),
            "Id": update.meter_id,
            "Vf": present.get(DLMS_VERSION, ""),
            "VPrime": present.get(PRIME_VERSION, ""),
            "VfPre": update.before.get(DLMS_VERSION, ""),
            "VPrimePre": update.before.get(PRIME_VERSION, ""),
            "ActProt": update.protocol,
            "Mult": update.distribution,
            "Firmware": update.path.rpartition("/")[2],
            "Retries": str(update.retries),
            "Result": update.result,
        }
        return Record("G14", fields | _error_fields(update.error))

    @own_report("G14")
    def report(self, query: Query) -> list[Record]:
        start, end = query.timeframe
        within = (each for each in self.updates if start <= int(each.begun) <= end)
        return [self.record(each) for each in within if each.meter_id in (query.meter_ids or [each.meter_id])]


def _error_fields(error: MeterError | None) -> dict[str, str]:
    return {"ErrCat": str(error.category) if error else "", "ErrCode": str(error.code) if error else ""}
