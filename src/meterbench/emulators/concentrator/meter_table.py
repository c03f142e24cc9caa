"""The meters that the concentrator manages, and the status of each (8.20.2)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from meterbench.clients.association import Credentials
from meterbench.clients.meter import MeterAccess
from meterbench.emulators.concentrator.loopback import may_call_meter
from meterbench.emulators.concentrator.parts import Part, command
from meterbench.emulators.concentrator.work import Work
from meterbench.lab.client_secrets import TEST_SECRETS
from meterbench.protocols.dlms.acse import Mechanism
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.statuses import ComStatus, MeterError, RequestStatus
from meterbench.specs.vocabulary import PUBLIC_CLIENT_ADDRESS
from meterbench.transports.link import LinkSettings
from meterbench.transports.trace import Trace

# The meters on the power line were registered this long before the emulator started.
_SECONDS_IN_SERVICE = 400 * 86400
# How long a node that is on the power line takes to register again.
_REGISTRATION_SECONDS = 30
_REPLY_SECONDS = 30
_MANAGEMENT_ADDRESS = 1
_ONLINE, _BACK_FROM_INACTIVE = (5, 3), (5, 17)
_FAILURE_EVENTS = {ComStatus.TEMPORARY_FAILURE: (5, 4), ComStatus.PERMANENT_FAILURE: (5, 5)}
_BASE_NODE_EVENTS = {"N": (5, 14), "Y": (5, 15)}


@dataclass
class ManagedMeter:
    """An `inserted` meter came by B38. Its status follows from the calls to it, and not from the base node."""

    id: str
    access: MeterAccess
    registered_at: float
    inserted: bool = False
    last_access: float | None = None
    failing_since: float | None = None
    status: ComStatus = ComStatus.ACTIVE


class MeterTable(Part):
    def start(self) -> None:
        self._meters: dict[str, ManagedMeter] = {}
        for meter_id, access in self.dtc.power_line.items():
            self.adopt(meter_id, access)
        self._off_line: set[str] = set()
        self._review_at = math.inf

    def adopt(self, meter_id: str, access: MeterAccess) -> None:
        """A meter that has long been on the power line."""
        self.dtc.power_line[meter_id] = access
        self._meters[meter_id] = ManagedMeter(meter_id, access, self.dtc.clock.now() - _SECONDS_IN_SERVICE)

    def __contains__(self, meter_id: str) -> bool:
        return meter_id in self._meters

    def __getitem__(self, meter_id: str) -> ManagedMeter:
        return self._meters[meter_id]

    def __iter__(self) -> Iterator[ManagedMeter]:
        return iter(list(self._meters.values()))

    def status(self, meter_id: str) -> ComStatus:
        return self._meters[meter_id].status

    def in_service(self) -> list[str]:
        """The meters of a request or a task that names none (8.20.2.3)."""
        return [meter.id for meter in self if meter.status is not ComStatus.PERMANENT_FAILURE]

    def on_line(self, meter_id: str) -> bool:
        """Whether the base node hears this node's keep-alive."""
        return meter_id in self.dtc.power_line and meter_id not in self._off_line and self.base_node_works()

    def base_node_works(self) -> bool:
        return self.dtc.settings.text("BNodeStatus") == "Y"

    def can_call(self, meter_id: str) -> bool:
        meter = self._meters[meter_id]
        return may_call_meter(meter.access.link.url, self.dtc.rs485_port) if meter.inserted else self.base_node_works()

    def insert(self, meter_id: str, url: str, server_address: int = 1) -> None:
        """Reach a meter over a link of its own. One that is known keeps its data."""
        password = TEST_SECRETS.password and TEST_SECRETS.password.get_secret_value()
        clients = {
            "public": Credentials(PUBLIC_CLIENT_ADDRESS),
            "management": Credentials(_MANAGEMENT_ADDRESS, Mechanism.LOW, password=password or None),
        }
        unrecorded = Trace(self.dtc.clock, keep=False)
        link = LinkSettings(url, meter_id, unrecorded, _REPLY_SECONDS, server_address=server_address)
        access = MeterAccess(link, clients, self.dtc.zone)
        if known := self._meters.get(meter_id):
            known.access, known.inserted = access, True
            self._heard(known, True)
        else:
            self._register(ManagedMeter(meter_id, access, self.dtc.clock.now(), inserted=True))

    def remove(self, meter_id: str) -> None:
        """Forget a meter. If it is on the power line and admitted, it registers again as a new one."""
        if self._meters.pop(meter_id, None):
            for part in self.dtc.all_parts:
                part.meter_removed(meter_id)
            self.discover_later(meter_id)

    def discover_later(self, meter_id: str) -> None:
        if meter_id in self.dtc.power_line:
            self.dtc.jobs.soon(lambda: self.discover(meter_id), _REGISTRATION_SECONDS)

    def discover(self, meter_id: str) -> None:
        if meter_id in self or not self.on_line(meter_id):
            return
        if all(part.admits_meter(meter_id) for part in self.dtc.all_parts):
            self._register(ManagedMeter(meter_id, self.dtc.power_line[meter_id], self.dtc.clock.now()))

    def link_changed(self, meter_id: str, up: bool) -> None:
        """The power line's word that a node has left or joined. Any thread may call it."""
        (self._off_line.discard if up else self._off_line.add)(meter_id)
        self.dtc.jobs.soon(lambda: self._follow_base_node(meter_id))

    def seconds_to_permanent_failure(self, meter: ManagedMeter) -> float:
        settings = self.dtc.settings
        if meter.inserted:
            return settings["TimetoInactiveTCP"] * 60
        return min(settings["TimeDisconMeter"], settings["TimetoInactivePRIME"] * 60)

    def status_due(self, meter: ManagedMeter) -> ComStatus:
        if meter.failing_since is None:
            return ComStatus.ACTIVE
        lasting = self.dtc.clock.now() >= meter.failing_since + self.seconds_to_permanent_failure(meter)
        return ComStatus.PERMANENT_FAILURE if lasting else ComStatus.TEMPORARY_FAILURE

    def log_status(self, meter_id: str, old: ComStatus, new: ComStatus) -> None:
        back = _BACK_FROM_INACTIVE if old is ComStatus.PERMANENT_FAILURE else _ONLINE
        self.dtc.log(*_FAILURE_EVENTS.get(new, back), meter_id)

    def is_stale(self, meter: ManagedMeter) -> bool:
        return meter.status is ComStatus.PERMANENT_FAILURE

    @command("T04")
    def clear_failed(self, work: Work) -> RequestStatus:
        for meter in filter(self.is_stale, self):
            self.remove(meter.id)
        return RequestStatus.SUCCESS

    @command("T08")
    def clear_all(self, work: Work) -> RequestStatus:
        for meter in self:
            self.remove(meter.id)
        return RequestStatus.SUCCESS

    @command("T12")
    def refresh_network(self, work: Work) -> RequestStatus:
        if self.base_node_works():
            self.dtc.settings.put("BNodeStatus", "N")
            self.dtc.settings.put("BNodeStatus", "Y")
        return RequestStatus.SUCCESS

    def visit_ended(self, meter_id: str, error: MeterError | None) -> None:
        if meter := self._meters.get(meter_id):
            answered = error != statuses.TEMPORARY_FAILURE
            meter.last_access = self.dtc.clock.now() if answered else meter.last_access
            if meter.inserted:
                self._heard(meter, answered)

    def parameter_changed(self, name: str, old: str, new: str) -> None:
        if name == "BNodeStatus":
            self.dtc.log(*_BASE_NODE_EVENTS[new])
            self._follow_all()
        elif name == "TimeDisconMeter" or name.startswith("TimetoInactive"):
            self._review()

    def booted(self) -> None:
        self._review_at = math.inf
        self._follow_all()

    def _register(self, meter: ManagedMeter) -> None:
        self._meters[meter.id] = meter
        for part in self.dtc.all_parts:
            part.meter_registered(meter.id)

    def _follow_all(self) -> None:
        for meter_id in self.dtc.power_line:
            self._follow_base_node(meter_id)

    def _follow_base_node(self, meter_id: str) -> None:
        meter = self._meters.get(meter_id)
        if meter is None:
            self.discover(meter_id)
        elif not meter.inserted:
            self._heard(meter, self.on_line(meter_id))

    def _heard(self, meter: ManagedMeter, answered: bool) -> None:
        meter.failing_since = None if answered else meter.failing_since or self.dtc.clock.now()
        self._update(meter)

    def _update(self, meter: ManagedMeter) -> None:
        old, meter.status = meter.status, self.status_due(meter)
        if meter.status is not old:
            self.log_status(meter.id, old, meter.status)
            for part in self.dtc.all_parts:
                part.meter_status_changed(meter.id, old, meter.status)
        if meter.status is ComStatus.TEMPORARY_FAILURE and meter.failing_since:
            # One timer serves all meters.
            due, now = meter.failing_since + self.seconds_to_permanent_failure(meter), self.dtc.clock.now()
            if now < due < self._review_at:
                self._review_at = due
                self.dtc.jobs.soon(self._review, due - now)

    def _review(self) -> None:
        self._review_at = math.inf
        for meter in self:
            self._update(meter)
