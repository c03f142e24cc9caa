"""The table of all meters in the database (S24, 8.13)."""

from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_table import ManagedMeter
from meterbench.emulators.concentrator.meters.insertion import Insertion
from meterbench.emulators.concentrator.meters.registration import Identity, Registration
from meterbench.emulators.concentrator.parts import Part, own_report
from meterbench.emulators.concentrator.security.key_store import KeyStore
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import ComStatus
from meterbench.specs.dtc_security import CLIENTS

_PRIME, _HDLC, _PRIME_AND_HDLC = 0, 3, 4


class Overview(Part):
    def listed(self) -> list[ManagedMeter]:
        return list(self.dtc.meters)

    def technology(self, meter: ManagedMeter, identity: Identity) -> int:
        attachment = self.dtc.part(Insertion).attachments.get(meter.id)
        if attachment and (attachment.technology < _HDLC or meter.id not in self.dtc.power_line):
            return min(attachment.technology, _HDLC)
        return _PRIME_AND_HDLC if identity.flexible else _PRIME

    def key_states(self, meter_id: str) -> dict[str, str]:
        states = self.dtc.part(KeyStore).states(meter_id)
        return {client.state: str(states[name].value) if states else "" for name, client in CLIENTS.items()}

    def interface_statuses(self, meter: ManagedMeter) -> tuple[ComStatus | None, ComStatus | None]:
        """By TCP, and on the power line."""
        if not meter.inserted:
            return None, meter.status
        heard = ComStatus.ACTIVE if self.dtc.meters.on_line(meter.id) else ComStatus.TEMPORARY_FAILURE
        return meter.status, heard if meter.id in self.dtc.power_line else None

    def overall(self, statuses: list[ComStatus]) -> ComStatus:
        return max(statuses)

    def fields(self, meter: ManagedMeter, identity: Identity) -> dict[str, str]:
        attachment, (tcp, prime) = self.dtc.part(Insertion).attachments.get(meter.id), self.interface_statuses(meter)
        status = self.overall([each for each in (tcp, prime) if each is not None])
        return {
            "MeterId": meter.id,
            "ComStatus": str(status.value),
            "ComStatusTCP": "" if tcp is None else str(tcp.value),
            "ComStatusPRIME": "" if prime is None else str(prime.value),
            **self.key_states(meter.id),
            "Date": self.dtc.timestamp(meter.last_access or meter.registered_at),
            "Active": "N" if status is ComStatus.PERMANENT_FAILURE else "Y",
            "MeterComTech": str(self.technology(meter, identity)),
            "MainComTech": attachment.preferred if attachment and identity.flexible else "",
        }

    @own_report("S24")
    def report(self, query: Query) -> Job[list[Record]]:
        records = []
        for meter in self.listed():
            identity = yield from self.dtc.part(Registration).known(meter.id)
            records.append(Record("Meter", self.fields(meter, identity)))
        return [Record("S24", {"Fh": self.dtc.timestamp()}, records)]
