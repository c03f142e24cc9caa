"""Goes through what one client's object list names. Each outcome is returned, so that none ends the sweep."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from functools import partial

from meterbench.clients.dlms import DlmsClient
from meterbench.clients.errors import Refused, Violation
from meterbench.clients.meter import Meter
from meterbench.clients.object_list import object_list
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.access_rights import UNSTATED, Rights, rights
from meterbench.protocols.dlms.data import Data, WrongType
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.objects import ListedObject
from meterbench.protocols.dlms.profile import BY_ENTRY, BY_RANGE, Layout, by_entry, by_range
from meterbench.protocols.dlms.services import AccessResult, Selection
from meterbench.specs.interface_classes import InterfaceClass, interface_classes
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.object_model import ObjectSpec, object_model
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange

ASSOCIATION = object_model("cosem")["association"]
_CLOCK = object_model("cosem")["clock"]
_PROFILE = object_model("dlms")["load-profile"]
_DAY_SECONDS = 86400
# Room for the header of a request and for its protection.
_REQUEST_OVERHEAD = 48


@dataclass(frozen=True)
class Member:
    """One attribute of a listed object. `own_class` is its class where the profile defines that itself.

    `modelled` is what the profile states of the object, if anything.
    """

    owner: ListedObject
    number: int
    rights: Rights
    own_class: InterfaceClass | None = None
    modelled: ObjectSpec | None = field(default=None, compare=False)

    @property
    def attribute(self) -> Attribute:
        return Attribute(self.owner.class_id, self.owner.obis, self.number)

    @property
    def interface(self) -> InterfaceClass | None:
        return self.own_class or interface_classes().get((self.owner.class_id, self.owner.version))

    @property
    def name(self) -> str | None:
        """None if the bench does not know the attribute."""
        names = self.interface.attributes if self.interface else ("logical_name",)
        return names[self.number - 1] if self.number <= len(names) else None

    @property
    def is_buffer(self) -> bool:
        return (self.owner.class_id, self.number) == (_PROFILE.interface.id, _PROFILE.value.number)

    @property
    def is_secret(self) -> bool:
        """In any version of the class, since this one may be unknown."""
        return any(
            each.id == self.owner.class_id and each.secrets.intersection(each.attributes[self.number - 1 : self.number])
            for each in ([self.own_class] if self.own_class else interface_classes().values())
        )

    def why_not_rewritten(self, writable: bool, harmless: bool = False) -> str | None:
        """Why the bench may not write the value that it has. `harmless` counts it as a setting, whatever its class."""
        if self.interface is None or self.name is None or self.is_buffer or self.is_secret:
            return "the bench writes no buffer, no secret, and no attribute that it does not know"
        if self.modelled and self.name in self.modelled.facts.get("unsafe", ()):
            return "the profile's model calls it unsafe to write"
        if writable and not harmless and self.name not in self.interface.settings:
            return "it is writable, and even its present value could change the meter"
        return None

    def __str__(self) -> str:
        return f"{self.owner} attribute {self.number}" + (f" ({self.name})" if self.name else "")


@dataclass(frozen=True)
class Unfinished:
    """The meter began to send a long value, and the bench did not ask for the rest."""


Outcome = Data | Unfinished | AccessResult | Refused | Violation


@dataclass(frozen=True)
class Answer:
    """`Refused` stands for an exception response, and `Violation` for a reply that breaks the protocol."""

    outcome: Outcome
    exchange: Exchange

    @property
    def gave_value(self) -> bool:
        return isinstance(self.outcome, Data | Unfinished)

    def __str__(self) -> str:
        if isinstance(self.outcome, Data):
            return f"a value of type {self.outcome.shape}"
        if isinstance(self.outcome, Violation):
            return f"a faulty reply ({self.outcome.got})"
        return "the first block of a value" if isinstance(self.outcome, Unfinished) else str(self.outcome)


class Sweep:
    """`modelled` are the profile's objects, which tell the classes that the standard lacks."""

    def __init__(self, meter: Meter, client_name: str, modelled: Iterable[ObjectSpec] = ()) -> None:
        self.meter, self.client_name = meter, client_name
        self._modelled = {(each.interface.id, each.obis): each for each in modelled}
        self._own_classes = {
            (each.interface.id, each.interface.version, each.obis): each.interface
            for each in self._modelled.values()
            if each.interface != interface_classes().get((each.interface.id, each.interface.version))
        }
        self._listed = object_list(meter, client_name)
        self.listing, self.objects = self._listed.exchange, self._listed.objects
        versions = {each.obis: each.version for each in self.objects if each.class_id == ASSOCIATION.interface.id}
        self._association_version = versions.get(ASSOCIATION.obis, next(iter(versions.values()), None))

    @property
    def client(self) -> DlmsClient:
        return self.meter.client_named(self.client_name)

    def grants(self, service: Conformance) -> bool:
        return self.client.association.grants(service)

    def fits_a_request(self, value: Data) -> bool:
        return len(axdr.encode(value)) + _REQUEST_OVERHEAD <= self.client.association.server_pdu_size

    def listed(self, class_id: int, obis: Obis) -> ListedObject | None:
        return next((each for each in self.objects if (each.class_id, each.obis) == (class_id, obis)), None)

    def member(self, owner: ListedObject, number: int) -> Member:
        own_class = self._own_classes.get((owner.class_id, owner.version, owner.obis))
        modelled = self._modelled.get((owner.class_id, owner.obis))
        if number not in owner.attribute_modes:
            return Member(owner, number, UNSTATED, own_class, modelled)
        protection = self.meter.clients[self.client_name].protection
        stated = rights(owner.attribute_modes[number], self._association_version, protection)
        return Member(owner, number, stated, own_class, modelled)

    def members(self) -> list[Member]:
        """The attributes that the list gives a mode, and the others of each known class."""
        members = []
        for owner in self.objects:
            interface = self.member(owner, 1).interface
            defined = range(len(interface.attributes) + 1 if interface else 0)
            # Attribute 0 stands for all of them.
            members += [self.member(owner, number) for number in sorted({*owner.attribute_modes, *defined} - {0})]
        return members

    def recall(self, member: Member) -> Answer:
        """As `read`, unless an earlier case has the answer. For a check that holds whenever the value was read."""
        if member.attribute == ASSOCIATION.value:
            return Answer(self._listed.value, self.listing)
        return self.meter.recollection(self.client_name).recall(self._question(member), partial(self.read, member))

    def read(self, member: Member) -> Answer:
        """Of a profile's buffer, a few entries or the first block."""
        answer = self._read(member)
        if isinstance(answer.outcome, Data) or answer.outcome is AccessResult.READ_WRITE_DENIED:
            self.meter.recollection(self.client_name).keep(self._question(member), answer)
        return answer

    def _question(self, member: Member) -> Hashable:
        return self.client_name, member.attribute, member.rights.read

    def _read(self, member: Member) -> Answer:
        if member.is_buffer:
            selection = self._few_entries(member) if member.rights.read else None
            if selection and (answer := self._ask(partial(_get, member.attribute, selection))).gave_value:
                return answer
            return self._ask(partial(_get_beginning, member.attribute))
        answer = self._ask(partial(_get, member.attribute, None))
        if member.is_secret and isinstance(answer.outcome, Data):
            _mask(answer.outcome, answer.exchange)
        return answer

    def read_list(self, members: list[Member]) -> list[Answer]:
        client = self.client
        try:
            results = client.read_list([member.attribute for member in members])
        except (Refused, Violation):
            self.meter.close()
            raise
        return [Answer(result, client.last_exchange) for result in results]

    def write(self, member: Member, value: Data, kind: Change) -> Answer:
        self.meter.changes.require(kind, f"writing {member}")
        return self._ask(lambda client: Answer(client.write(member.attribute, value), client.last_exchange))

    def _ask(self, request: Callable[[DlmsClient], Answer]) -> Answer:
        answer = self._ask_once(request)
        # An exception response may only mean that the association had ended, so it counts when a new one gives it too.
        return self._ask_once(request) if isinstance(answer.outcome, Refused) else answer

    def _ask_once(self, request: Callable[[DlmsClient], Answer]) -> Answer:
        client = self.client
        try:
            answer = request(client)
        except (Refused, Violation) as error:
            answer = Answer(error, error.evidence)
        if not isinstance(answer.outcome, Data | AccessResult):
            self.meter.close()
        return answer

    def _few_entries(self, buffer: Member) -> Selection | None:
        offered = buffer.owner.selectors[buffer.number] if self.grants(Conformance.SELECTIVE_ACCESS) else ()
        if BY_ENTRY in offered:
            return by_entry(1, 1)
        if BY_RANGE not in offered:
            return None
        numbers = (_PROFILE.attribute(name).number for name in ("capture_objects", "capture_period"))
        needed = (_CLOCK.value, *(buffer.attribute._replace(number=number) for number in numbers))
        time, columns, period = (self._ask(partial(_get, each, None)).outcome for each in needed)
        if not (isinstance(time, Data) and isinstance(columns, Data) and isinstance(period, Data)):
            return None
        try:
            now, layout = DateTime.from_data(time), Layout.from_data(columns, period)
            return by_range(layout.clock, now.shifted(-min(2 * layout.period or _DAY_SECONDS, _DAY_SECONDS)), now)
        except (WrongType, OverflowError):
            return None


def _get(attribute: Attribute, selection: Selection | None, client: DlmsClient) -> Answer:
    reading = client.read(attribute, selection)
    return Answer(reading.result if isinstance(reading.result, AccessResult) else reading.value, reading.exchange)


def _get_beginning(attribute: Attribute, client: DlmsClient) -> Answer:
    request = xdlms.GetRequest(xdlms.HIGH_PRIORITY | xdlms.CONFIRMED, xdlms.Reference(attribute))
    reply = client.association.call(request, f"GET the first block of {attribute}")
    reply.expecting(xdlms.GetResponse, xdlms.GetResponseBlock)
    reply.require_sound()
    assert isinstance(reply.message, xdlms.GetResponse | xdlms.GetResponseBlock)
    result = reply.message.result
    return Answer(Unfinished() if isinstance(result, bytes) else result, reply.exchange)


def _mask(secret: Data, exchange: Exchange) -> None:
    """Keep a password out of the trace and the reports."""
    if entry := exchange.received:
        encoded = axdr.encode(secret)
        masked = encoded[:1] + b"*" * (len(encoded) - 1)
        entry.content, entry.plain = entry.content.replace(encoded, masked), entry.plain.replace(encoded, masked)
