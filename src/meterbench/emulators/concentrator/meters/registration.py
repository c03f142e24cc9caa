"""What is read from a new meter, its S15, the list of S20, and the removal by B06 (8.10, 8.16, 11.1)."""

from contextlib import suppress
from dataclasses import dataclass, field

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.downlink import NO_RETRIES, MeterFailure
from meterbench.emulators.concentrator.events.log import EventLog, LoggedEvent
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_table import ManagedMeter
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, meter_order, own_report
from meterbench.emulators.concentrator.work import Query
from meterbench.protocols.dlms.data import DataType
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.registration_data import UNREADABLE, as_text, cosem_id, named_attributes
from meterbench.protocols.stg.statuses import ComStatus
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.obis import Attribute

_NEW_METER, _REMOVED = (5, 1), (5, 2)


@dataclass
class Identity:
    """`flexible` is whether the meter can change between PRIME and HDLC over TCP."""

    values: dict[Attribute, str] = field(default_factory=dict)
    flexible: bool | None = None


class Registration(Part):
    """The data of the meters that were in service before the emulator started are read when they are first needed."""

    def start(self) -> None:
        self.identities: dict[str, Identity] = {}
        self.unannounced: set[str] = set()

    def meter_registered(self, meter_id: str) -> None:
        self.unannounced.add(meter_id)
        self.dtc.jobs.start(self.welcome(meter_id))

    def meter_removed(self, meter_id: str) -> None:
        self.identities.pop(meter_id, None)
        self.unannounced.discard(meter_id)
        self.log_removal(meter_id)

    def meter_status_changed(self, meter_id: str, old: ComStatus, new: ComStatus) -> None:
        if new is ComStatus.ACTIVE and (meter_id in self.identities or meter_id in self.unannounced):
            self.reconnected(meter_id)

    def booted(self) -> None:
        for meter_id in sorted(self.unannounced):
            self.dtc.jobs.start(self.welcome(meter_id))

    def log_removal(self, meter_id: str) -> None:
        self.dtc.log(*_REMOVED, meter_id)

    def reconnected(self, meter_id: str) -> None:
        self.dtc.jobs.start(self.welcome(meter_id))

    def doorkeepers(self) -> list["Doorkeeper"]:
        return [part for part in self.dtc.all_parts if isinstance(part, Doorkeeper)]

    def is_ready(self, meter_id: str) -> bool:
        return all(part.gives_access_to(meter_id) for part in self.doorkeepers())

    def welcome(self, meter_id: str) -> Job[None]:
        """Read what is still missing, and announce the meter if it is new."""
        if meter_id in self.dtc.meters and self.is_ready(meter_id):
            yield from self.complete(meter_id)
            if meter_id in self.unannounced:
                self.unannounced.remove(meter_id)
                self.dtc.part(EventLog).add(self.event(meter_id))

    def wanted(self) -> list[Attribute]:
        return named_attributes(self.dtc.settings.text("MeterRegData"))

    def complete(self, meter_id: str) -> Job[Identity]:
        identity = self.identities.setdefault(meter_id, Identity())
        values = identity.values or dict.fromkeys(self.wanted(), UNREADABLE)
        identity.values = values

        def read(meter: Meter) -> None:
            for attribute in [each for each, text in values.items() if text == UNREADABLE]:
                values[attribute] = self.read_value(meter, attribute)
            if identity.flexible is None:
                identity.flexible = self.is_flexible(meter)

        if identity.flexible is None or UNREADABLE in values.values():
            with suppress(MeterFailure):
                yield from self.dtc.downlink.visit(meter_id, read, NO_RETRIES)
        return identity

    def known(self, meter_id: str) -> Job[Identity]:
        if meter_id not in self.identities and meter_id in self.dtc.meters and self.is_ready(meter_id):
            yield from self.complete(meter_id)
        return self.identities.get(meter_id, Identity())

    def read_again(self, meter_id: str) -> Job[Identity]:
        self.identities.pop(meter_id, None)
        return self.known(meter_id)

    def read_value(self, meter: Meter, attribute: Attribute) -> str:
        try:
            return as_text(meter.get(attribute))
        except Refused:
            return UNREADABLE

    def is_flexible(self, meter: Meter) -> bool:
        try:
            return meter.get(METER_OBJECTS["remote-mode"].value).type is DataType.ENUM
        except Refused:
            return False

    def registered_at(self, meter_id: str) -> float:
        return self.dtc.meters[meter_id].registered_at

    def event(self, meter_id: str) -> LoggedEvent:
        values = self.identities.get(meter_id, Identity()).values
        data = (Record("D2", {"cosemID": cosem_id(attribute)}, text=text) for attribute, text in values.items())
        return LoggedEvent(self.registered_at(meter_id), _NEW_METER, (Record("D1", text=meter_id), *data))

    def is_listed(self, meter: ManagedMeter) -> bool:
        finished = all(part.has_finished_with(meter.id) for part in self.doorkeepers())
        return meter.status is not ComStatus.PERMANENT_FAILURE and finished

    @own_report("S20")
    def report(self, query: Query) -> Job[list[Record]]:
        listed = [meter.id for meter in self.dtc.meters if self.is_listed(meter)]
        for meter_id in listed:
            yield from self.known(meter_id)
        return [self.dtc.part(EventLog).record("S20", self.event(meter_id)) for meter_id in listed]

    @meter_order("B06")
    def remove(self, turn: Turn, record: Record) -> None:
        if turn.meter_id not in self.dtc.meters:
            raise MeterFailure(statuses.UNKNOWN_METER)
        self.dtc.meters.remove(turn.meter_id)


class Doorkeeper(Part):
    """A part that has work to do with a new meter before it is announced. It then calls `welcome` itself."""

    def gives_access_to(self, meter_id: str) -> bool:
        """Whether the meter can be read, and so be announced."""
        return True

    def has_finished_with(self, meter_id: str) -> bool:
        """Whether it belongs in S20."""
        return True
