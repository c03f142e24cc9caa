"""A meter as a step holds it: it opens associations as they are needed, and changes only what it may."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import tzinfo

from meterbench.clients.association import Credentials, Proposal
from meterbench.clients.changes import Changes
from meterbench.clients.counters import InvocationCounter, counter_for, may_stand_in
from meterbench.clients.dlms import DlmsClient, Reading
from meterbench.clients.errors import DeviceError, Refused
from meterbench.clients.recollection import Recollection
from meterbench.clients.safety.lockout import LOCKOUTS, Lockout
from meterbench.clients.safety.permissions import VettedAssociation, kinds_for_setting, vet
from meterbench.clients.safety.remedies import Remedy, Values
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import REGISTER_CLASSES, SCALER_UNIT, scaler_of
from meterbench.protocols.dlms.profile import Column, Layout, Row, by_range
from meterbench.protocols.dlms.services import AccessResult, Selection
from meterbench.specs.obis import Attribute, Method
from meterbench.specs.object_model import ObjectSpec, object_model
from meterbench.specs.vocabulary import PUBLIC_CLIENT_ADDRESS, Change
from meterbench.transports.errors import LinkError
from meterbench.transports.link import LinkSettings
from meterbench.transports.schemes import open_link
from meterbench.transports.trace import Exchange

# Meters drop an idle association, some of them after half a minute.
_IDLE_SECONDS = 20
_BUFFER = (7, 2)
_DENIALS = (AccessResult.READ_WRITE_DENIED, AccessResult.SCOPE_OF_ACCESS_VIOLATED, AccessResult.OBJECT_UNDEFINED)
_BY_RIGHTS = ("secure-general", "management", "reading", "public")
_CLOCK = object_model("cosem")["clock"]


@dataclass(frozen=True)
class MeterAccess:
    """`clients` holds those for which the lab has the secrets."""

    link: LinkSettings
    clients: dict[str, Credentials]
    zone: tzinfo
    recollection: Recollection = field(default_factory=Recollection)


class Meter:
    """It keeps one association open at most, since a local port allows no more."""

    def __init__(self, access: MeterAccess, changes: Changes, meter_id: str = "") -> None:
        self.id = meter_id
        self.zone = access.zone
        self.changes = changes
        # A copy, since a case may change a key or a policy.
        self.clients = {name: each for name, each in access.clients.items() if not each.pre_established}
        self.pre_established = {name: each for name, each in access.clients.items() if each.pre_established}
        # By client address: the link of a client that does not use the meter's own.
        self.routes: dict[int, str] = {}
        self._access = access
        self._link = access.link
        self._counted_at = access.link.url
        self._clock = access.link.trace.clock
        self._open: DlmsClient | None = None
        self._last_use = 0.0
        self._failing = self._failure_counted = False
        self._opened_for_undoing = False
        self.last_exchange = Exchange()

    @property
    def best_client(self) -> str:
        return next(name for name in (*_BY_RIGHTS, *self.clients) if name in self.clients)

    @property
    def link_url(self) -> str:
        return self._link.url

    @property
    def link_settings(self) -> LinkSettings:
        return self._link

    def beside(self) -> "Meter":
        """The same meter over a second link. The caller closes it."""
        return self.over(self._link.url)

    def over(self, url: str) -> "Meter":
        """The same meter over this link, with the same invocation counters. The caller closes it."""
        access = replace(self._access, link=replace(self._link, url=url), recollection=Recollection())
        other = Meter(access, self.changes, self.id)
        other._counted_at = self._counted_at
        return other

    def recollection(self, client: str) -> Recollection:
        """On another port, a client may get other answers."""
        return Recollection() if self.clients[client].address in self.routes else self._access.recollection

    def counter_under(self, key: bytes) -> InvocationCounter:
        return counter_for(self._counted_at, self._link.server_address, key)

    def will_send_key(self, key: bytes) -> None:
        """Call before the meter is given a key, by whomever."""
        may_stand_in(self._counted_at, key)
        if self.changes.journal and self.changes.journal.entries and not self.changes.undoing:
            self.changes.journal.note_key(key)

    def will_fail_authentication(self) -> None:
        """Call before an attempt that is meant to fail. Further ones with secrets not the lab's count by themselves."""
        if self._lockout:
            self._lockout.fail_on_purpose()
            self._failing, self._failure_counted = True, True

    def vet(self, plain: bytes, credentials: Credentials) -> None:
        """For a request that is sent outside any association."""
        vet(plain, self.changes, self.id, credentials)

    def connect(self, name: str, proposal: Proposal | None = None) -> DlmsClient:
        """A client on a new link, with no association yet."""
        credentials, counter = self.clients[name], None
        if lockout := self._lockout:
            self._count_try(lockout, name)
        # The counter goes with the lab's key, so that it also rises through a change of key and back.
        if keys := self._access.clients.get(name, credentials).keys:
            counter = self.counter_under(keys.encryption)
            if credentials.counter:
                counter.catch_up(self.receive_counter(name))
        return self._connect(credentials, counter, proposal)

    def associate(self, name: str, proposal: Proposal | None = None) -> DlmsClient:
        """A new association of this client."""
        client, credentials = self.connect(name, proposal), self.clients[name]
        lockout = self._lockout if credentials.mechanism else None
        try:
            self._establish(client)
        except Refused:
            if lockout:
                lockout.refused()
            raise
        if lockout:
            lockout.accepted(credentials)
        self._last_use = self._clock.now()
        return client

    def receive_counter(self, name: str) -> int:
        """The counter that the meter shows the public client for this client. It ends any open association."""
        attribute = self.clients[name].counter
        assert attribute is not None
        reading = self._establish(self._connect(self._public)).read(attribute)
        self.last_exchange = reading.exchange
        return reading.value.integer

    @property
    def client(self) -> DlmsClient:
        """The open association of the client with the most rights."""
        return self.client_named(self.best_client)

    def client_named(self, name: str) -> DlmsClient:
        """The open association of this client. It ends that of any other."""
        if not (self._open and self._usable(self._open, self.clients[name])):
            self.associate(name)
        assert self._open is not None
        self._last_use = self._clock.now()
        return self._open

    def close(self) -> None:
        if self._open:
            self._open.close()
            self._open = None

    def read(self, attribute: Attribute, selection: Selection | None = None) -> Reading:
        reading = self.client.read(attribute, selection)
        if (attribute.class_id, attribute.number) == _BUFFER and reading.exchange.received:
            reading.exchange.received.rows = reading.result if isinstance(reading.result, Data) else None
        self.last_exchange = reading.exchange
        return reading

    def get(self, attribute: Attribute, selection: Selection | None = None) -> Data:
        return self.read(attribute, selection).value

    def set(self, attribute: Attribute, value: Data, kind: Change) -> None:
        """Write a value that is not put back."""
        self.changes.require(kind, f"writing {attribute}")
        if not self.changes.undoing and (kinds := kinds_for_setting(attribute, value)):
            self.changes.require_one_of(kinds, f"writing {attribute}")
        self._journal_old_value(attribute, kind)
        client = self.client
        self._require_success(client.write(attribute, value), f"write {attribute}", client)

    def change(self, attribute: Attribute, value: Data, kind: Change = Change.SETTINGS) -> None:
        """Write a value, and put the old one back when the case ends."""
        self.changes.require(kind, f"writing {attribute}")
        if (original := self.get(attribute)) != value:
            self.will_write(attribute, original)
            self.set(attribute, value, kind)

    def preserve(self, attribute: Attribute, kind: Change) -> Data:
        """The value, which is put back when the case ends, whatever the case does to it and to the association."""
        self.changes.require(kind, f"writing {attribute}")
        original = self.get(attribute)
        self.will_write(attribute, original)
        return original

    def will_write(self, attribute: Attribute, original: Data, client: str = "") -> None:
        """Call before the write. `client` is the one that may read and write it, if not the best."""
        remedy = Values.of(self.id, {attribute: original}, client=client)
        self.will_put_back(f"{attribute} of {self._link.device}", remedy)

    def will_put_back(self, what: str, remedy: Remedy, *others: object) -> None:
        """Call before the change. The remedy gets this meter, and the other things that it asks its site for."""
        self.changes.will_put_back(what, self._placed(remedy), self, *others)

    def put_back(self, attribute: Attribute, original: Data, first: str = "") -> None:
        """Write it unless it is there, and read it again: by the `first` client, or else by whichever may."""
        # The case may have left its association in any state.
        if self.changes.undoing and not self._opened_for_undoing:
            self.close()
        refusals = []
        for name in dict.fromkeys([first or self.best_client, *self.clients]):
            client = self.client_named(name)
            if client.read(attribute).result == original:
                return
            result = client.write(attribute, original)
            if result is AccessResult.SUCCESS and client.read(attribute).result == original:
                return
            refusals.append(result)
            if result not in _DENIALS:
                break
        if refusals[-1] is AccessResult.SUCCESS:
            raise Refused(f"the meter took the old value of {attribute} and reads another")
        raise Refused(f"the meter refused to write {attribute}: {refusals[0]}")

    def invoke(self, method: Method, value: Data | None, kind: Change) -> None:
        self.changes.require(kind, f"invoking {method}")
        client = self.client
        self._require_success(client.invoke(method, value).result, f"invoke {method}", client)

    def time(self) -> DateTime:
        return DateTime.from_data(self.get(_CLOCK.value))

    def layout(self, profile: ObjectSpec) -> Layout:
        columns, period = (self.get(profile.attribute(name)) for name in ("capture_objects", "capture_period"))
        return Layout.from_data(columns, period)

    def read_range(self, profile: ObjectSpec, layout: Layout, start: float, end: float) -> Reading:
        """The buffer between two instants on the meter's own clock, both included."""
        selection = by_range(layout.clock, DateTime.at(start, self.zone), DateTime.at(end, self.zone))
        return self.read(profile.value, selection)

    def rows(self, profile: ObjectSpec, layout: Layout, start: float, end: float) -> list[Row]:
        return layout.rows(self.read_range(profile, layout, start, end).value)

    def scaler(self, column: Column) -> int:
        attribute = column.attribute
        if attribute.class_id not in REGISTER_CLASSES or attribute.number != 2:
            return 0
        return scaler_of(self.get(attribute._replace(number=SCALER_UNIT)))

    @property
    def _lockout(self) -> Lockout | None:
        return LOCKOUTS.get((self._counted_at, self._link.server_address))

    @property
    def _public(self) -> Credentials:
        return self.clients.get("public", Credentials(PUBLIC_CLIENT_ADDRESS))

    def _count_try(self, lockout: Lockout, name: str) -> None:
        credentials, right = self.clients[name], self._access.clients.get(name)
        false = right and right.mechanism and credentials != right and not lockout.has_accepted(credentials)
        if false and self._failing and not self.changes.undoing:
            if not self._failure_counted:
                lockout.fail_on_purpose()
            self._failure_counted = False
        elif credentials.mechanism:
            lockout.will_try(credentials)

    def _usable(self, client: DlmsClient, credentials: Credentials) -> bool:
        association = client.association
        fresh = self._clock.now() - self._last_use < _IDLE_SECONDS
        usual = association.credentials == credentials and association.proposal == credentials.proposal
        return usual and association.accepted and fresh

    def _connect(
        self, credentials: Credentials, counter: InvocationCounter | None = None, proposal: Proposal | None = None
    ) -> DlmsClient:
        self.close()
        url = self.routes.get(credentials.address, self._link.url)
        link = open_link(replace(self._link, url=url, client_address=credentials.address))
        self._opened_for_undoing = self.changes.undoing
        self._open = DlmsClient(VettedAssociation(link, credentials, counter, proposal, self.changes, self.id))
        return self._open

    def _establish(self, client: DlmsClient) -> DlmsClient:
        try:
            client.open()
        except (DeviceError, LinkError):
            self.close()
            raise
        return client

    def _require_success(self, result: AccessResult, what: str, client: DlmsClient) -> None:
        self.last_exchange = client.last_exchange
        if result is not AccessResult.SUCCESS:
            raise Refused(f"the meter refused to {what}: {result}", client.last_exchange, result)

    def _placed(self, remedy: Remedy) -> Remedy:
        remedy.device, remedy.link = self.id, "" if self._link.url == self._counted_at else self._link.url
        remedy.routes = dict(self.routes)
        return remedy

    def _journal_old_value(self, attribute: Attribute, kind: Change) -> None:
        """Whoever writes a setting may mean to put it back by means that a crash takes away."""
        journal = self.changes.journal
        if not journal or self.changes.undoing or kind in (Change.DATA, Change.KEYS):
            return
        if not journal.covers(self.id, attribute) and isinstance(old := self.client.read(attribute).result, Data):
            remedy = self._placed(Values.of(self.id, {attribute: old}, incidental=True))
            self.changes.in_case_of_crash(f"the value of {attribute} of {self._link.device}", remedy)


# Gives the meter under test on a further port: by that port's name, and the link that the lab has for it.
MeterOn = Callable[[str, str | None], Meter]
