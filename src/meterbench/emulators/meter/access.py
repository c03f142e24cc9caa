"""Who may do what to which object, and the association object that shows it."""

from functools import lru_cache
from typing import TYPE_CHECKING

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.emulators.meter.profiles import Profile
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms import security
from meterbench.protocols.dlms.data import (
    NULL,
    Data,
    array,
    enum,
    integer,
    long_unsigned,
    octet_string,
    structure,
    unsigned,
)
from meterbench.protocols.dlms.profile import BY_ENTRY, BY_RANGE
from meterbench.protocols.dlms.services import AccessResult, Reference
from meterbench.specs.obis import Method
from meterbench.specs.object_model import ANY_ATTRIBUTE, object_model

if TYPE_CHECKING:
    from meterbench.emulators.meter.meter import EmulatedMeter

_ASSOCIATION = object_model("cosem")["association"]
_REPLY_TO_HLS = _ASSOCIATION.method("reply_to_hls_authentication")
_OBJECT_LIST = _ASSOCIATION.value
_READ, _WRITE = 1, 2


@behaviour("association", classes=[15])
class AssociationObject(CosemObject):
    """Shows no blank for what it does not know."""

    def has(self, name: str) -> bool:
        return name in self.stored or hasattr(self, f"read_{name}")


class _Serving:
    """While it lasts, the meter's parts can see whose request they serve."""

    def __init__(self, meter: "EmulatedMeter", session: Session) -> None:
        self._meter, self._session = meter, session

    def __enter__(self) -> None:
        self._meter.session = self._session

    def __exit__(self, *_: object) -> None:
        self._meter.session = None


class ObjectAccess:
    """Grants each client the rights that the object model gives it."""

    def __init__(self, meter: "EmulatedMeter") -> None:
        self.meter = meter

    def get(self, session: Session, reference: Reference) -> Data:
        if reference.attribute == _OBJECT_LIST and not session.challenges:
            return array(self.object_list(session))
        target, name = self.meter.locate(reference.attribute)
        if not self._mode(session, target, name) & _READ:
            raise Denied(AccessResult.READ_WRITE_DENIED)
        with _Serving(self.meter, session):
            return target.get(name, reference.selection)

    def set(self, session: Session, reference: Reference, value: Data) -> None:
        target, name = self.meter.locate(reference.attribute)
        if reference.selection:
            raise Denied(AccessResult.SCOPE_OF_ACCESS_VIOLATED)
        if not self._mode(session, target, name) & _WRITE:
            raise Denied(AccessResult.READ_WRITE_DENIED)
        with _Serving(self.meter, session):
            target.set(name, value)
            self.announce("written", target, name, target.facts.get("on_write", {}))

    def invoke(self, session: Session, method: Method, value: Data | None) -> Data | None:
        if method == _REPLY_TO_HLS and session.challenges:
            return self._finish_authentication(session, session.challenges, value)
        target, name = self.meter.locate(method)
        if not self._may_invoke(session, target, name):
            raise Denied(AccessResult.READ_WRITE_DENIED)
        with _Serving(self.meter, session):
            returned = target.invoke(name, value)
            self.announce("invoked", target, name, target.facts.get("on_invoke", {}))
        return returned

    def announce(self, kind: str, target: CosemObject, member: str, events: dict[str, str]) -> None:
        """Tell the meter's parts of a SET or an ACTION that succeeded."""
        self.meter.reschedule(target)
        self.meter.emit(kind, target=target, member=member)
        if event := events.get(member, events.get(ANY_ATTRIBUTE)):
            self.meter.emit(event, target=target, member=member)

    def object_list(self, session: Session) -> list[Data]:
        return [self._element(session, each) for each in self.meter.objects.values() if self._sees(session, each)]

    def proof(self, session: Session, challenge: bytes) -> bytes:
        assert session.client.keys is not None
        context = self.meter.security
        return security.answer_challenge(challenge, session.client.keys, context.title, context.next_counter())

    def answers_challenge(self, session: Session, answer: bytes, challenge: bytes) -> bool:
        assert session.client.keys is not None
        return security.challenge_answered(answer, challenge, session.client.keys, session.client_title)

    def _finish_authentication(self, session: Session, challenges: tuple[bytes, bytes], value: Data | None) -> Data:
        theirs, ours = challenges
        answer = value.value if value and isinstance(value.value, bytes) else b""
        if not self.answers_challenge(session, answer, ours):
            raise Denied(AccessResult.READ_WRITE_DENIED)
        session.challenges = None
        return octet_string(self.proof(session, theirs))

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        return "" if session.challenges else target.spec.rights_of(session.name, member)

    def _sees(self, session: Session, target: CosemObject) -> bool:
        interface = target.spec.interface
        members = (*interface.attributes, *interface.methods)
        return self.meter.offers(target) and any(self.rights(session, target, member) for member in members)

    def _mode(self, session: Session, target: CosemObject, name: str) -> int:
        rights = self.rights(session, target, name) if target.has(name) or name == "object_list" else ""
        return _READ * ("r" in rights) | _WRITE * ("w" in rights)

    def _may_invoke(self, session: Session, target: CosemObject, name: str) -> bool:
        return "x" in self.rights(session, target, name)

    def _element(self, session: Session, target: CosemObject) -> Data:
        interface = target.spec.interface
        modes = tuple([self._mode(session, target, name) for name in interface.attributes])
        invocable = tuple([self._may_invoke(session, target, name) for name in interface.methods])
        rights = _access_rights(modes, invocable, isinstance(target, Profile))
        return structure(
            long_unsigned(interface.id), unsigned(interface.version), octet_string(target.spec.obis), rights
        )


@lru_cache(maxsize=1024)
def _access_rights(modes: tuple[int, ...], invocable: tuple[bool, ...], selective: bool) -> Data:
    selectors = array([integer(BY_RANGE), integer(BY_ENTRY)]) if selective else NULL
    attributes = array(
        structure(integer(number), enum(mode), selectors if number == 2 else NULL)
        for number, mode in enumerate(modes, 1)
    )
    return structure(
        attributes, array(structure(integer(number), enum(may)) for number, may in enumerate(invocable, 1))
    )
