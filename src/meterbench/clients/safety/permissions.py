"""Judges each SET and ACTION by its bytes, so that no step gets past the permissions or the journal."""

from meterbench.clients.association import Association, Credentials, Proposal, Reply
from meterbench.clients.changes import Changes, UndeclaredChange
from meterbench.clients.counters import InvocationCounter
from meterbench.clients.safety.remedies import Lasting
from meterbench.protocols.dlms import apdu, axdr
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.data import Data, DataType, enum
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security_setup import policy_value
from meterbench.specs.obis import Attribute, Method
from meterbench.specs.vocabulary import Change
from meterbench.transports.link import Link
from meterbench.transports.trace import Entry

_SET_AND_ACTION = (b"\xc1", b"\xc3")
_REPLY_TO_HLS, _SECRET, _KEY_TRANSFER, _SECURITY_ACTIVATE = (15, 1), (15, 7), (64, 2), (64, 1)
_SHIFT_TIME, _NO_SHIFT = (8, 6), Data(DataType.LONG, 0)
# By class and number: the kinds of which a case needs one. Anything else needs a permission of any kind.
_WRITES = {(8, 2): (Change.CLOCK,), _SECRET: (Change.KEYS,)}
_ACTIONS = {
    (7, 1): (Change.DATA,),
    **{(8, number): (Change.CLOCK,) for number in range(1, 7)},
    (15, 2): (Change.KEYS,),
    **{(18, number): (Change.FIRMWARE,) for number in range(1, 5)},
    _SECURITY_ACTIVATE: (Change.KEYS, Change.POLICY),
    _KEY_TRANSFER: (Change.KEYS,),
    (70, 1): (Change.SUPPLY,),
    (70, 2): (Change.SUPPLY,),
}


def vet(plain: bytes, changes: Changes, device: str, credentials: Credentials) -> None:
    """Call before a request is sent."""
    if plain[:1] not in _SET_AND_ACTION:
        return
    message = apdu.decode(plain)[0]
    for target in _targets(message):
        place = target.class_id, target.number
        if isinstance(target, Attribute):
            changes.require_one_of(_WRITES.get(place, tuple(Change)), f"writing {target}")
            _journal_write(target, changes, device)
        elif place != _REPLY_TO_HLS:
            idle = place == _SECURITY_ACTIVATE and _asks_for_present_policy(message, credentials)
            idle |= place == _SHIFT_TIME and _shifts_by_nothing(message)
            changes.require_one_of((not idle and _ACTIONS.get(place)) or tuple(Change), f"invoking {target}")
            _journal_action(target, changes, device)


def _targets(message: Apdu | None) -> list[Attribute | Method]:
    match message:
        case xdlms.SetRequest() | xdlms.SetRequestFirstBlock():
            return [message.reference.attribute]
        case xdlms.SetRequestWithList() | xdlms.SetRequestWithListFirstBlock():
            return [each.attribute for each in message.references]
        case xdlms.ActionRequest() | xdlms.ActionRequestFirstBlock():
            return [message.method]
        case xdlms.ActionRequestWithList() | xdlms.ActionRequestWithListFirstBlock():
            return list(message.methods)
    return []


def _asks_for_present_policy(message: Apdu | None, credentials: Credentials) -> bool:
    present = [enum(policy_value(credentials.protection, version)) for version in (0, 1)]
    match message:
        case xdlms.ActionRequest():
            return message.value in present
        case xdlms.ActionRequestWithList():
            return all(value in present for value in message.values)
        case xdlms.ActionRequestFirstBlock():
            # An enum's first block may hold no more than its tag, which asks for nothing yet.
            return len(message.block.content) < 2 or message.block.content[1] in [each.value for each in present]
    return False


def _shifts_by_nothing(message: Apdu | None) -> bool:
    match message:
        case xdlms.ActionRequest():
            return message.value == _NO_SHIFT
        case xdlms.ActionRequestWithList():
            return all(value == _NO_SHIFT for value in message.values)
        case xdlms.ActionRequestFirstBlock():
            return axdr.encode(_NO_SHIFT).startswith(message.block.content)
    return False


def _journal_write(attribute: Attribute, changes: Changes, device: str) -> None:
    if changes.journal is None or changes.undoing or changes.journal.covers(device, attribute):
        return
    if (attribute.class_id, attribute.number) == _SECRET:
        raise UndeclaredChange(f"writing {attribute} needs the old password in the journal")
    changes.in_case_of_crash(f"{attribute} of {device} may have been written", Lasting())


def _journal_action(method: Method, changes: Changes, device: str) -> None:
    if changes.journal is None or changes.undoing:
        return
    own = [entry.remedy for entry in changes.journal.entries if entry.remedy and entry.remedy.device == device]
    if (method.class_id, method.number) == _KEY_TRANSFER:
        if not any(each.covers_keys_of(method.obis) for each in own):
            raise UndeclaredChange(f"invoking {method} needs the old key in the journal")
    elif not changes.journal.covers(device, Attribute(*method)):
        changes.in_case_of_crash(f"{method} of {device} may have been invoked", Lasting())


class VettedAssociation(Association):
    def __init__(
        self,
        link: Link,
        credentials: Credentials,
        counter: InvocationCounter | None,
        proposal: Proposal | None,
        changes: Changes,
        device: str,
    ) -> None:
        super().__init__(link, credentials, counter, proposal)
        self._changes, self._device = changes, device

    def exchange(self, request: bytes, note: str, secret: bytes | None = None, plain: bytes = b"") -> Reply:
        vet(plain or request, self._changes, self._device, self.credentials)
        return super().exchange(request, note, secret, plain)

    def send_unconfirmed(self, request: Apdu, note: str) -> Entry:
        vet(request.encode(), self._changes, self._device, self.credentials)
        return super().send_unconfirmed(request, note)
