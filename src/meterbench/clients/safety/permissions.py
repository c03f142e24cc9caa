"""Judges each SET and ACTION by its bytes, so that no step gets past the permissions or the journal."""

from typing import NamedTuple, Self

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
_SHIFT_TIME = (8, 6)
# By class and number: the kinds of which a case needs one. Anything else needs a permission of any kind.
_WRITES = {(8, 2): (Change.CLOCK,), _SECRET: (Change.KEYS,)}
_ACTIONS = {
    (7, 1): (Change.DATA,),
    **{(8, number): (Change.CLOCK,) for number in range(1, 7)},
    (15, 2): (Change.KEYS,),
    **{(18, number): (Change.FIRMWARE,) for number in range(1, 5)},
    _SECURITY_ACTIVATE: (Change.KEYS, Change.POLICY),
    _KEY_TRANSFER: (Change.KEYS,),
    # Class 75 is Energa's disconnect control.
    **{(class_id, number): (Change.SUPPLY,) for class_id in (70, 75) for number in (1, 2)},
}
_EXECUTE, _EXECUTION_TIME, _POLICY = (9, 1), (22, 4), (64, 2)
# The standard's script tables and single action schedules, by group E of their codes.
_SCRIPTS = {0: Change.DATA, 1: Change.DATA, 103: Change.SUPPLY, 106: Change.SUPPLY, 107: Change.FIRMWARE}
_SCHEDULES = {1: Change.SUPPLY, 2: Change.FIRMWARE}


class Call(NamedTuple):
    """`parameter` is as much of it as has been sent, or None if it cannot be told from those of other methods."""

    method: Method
    parameter: bytes | None

    @classmethod
    def of(cls, method: Method, parameter: Data | None) -> Self:
        return cls(method, axdr.encode(parameter) if parameter else None)


def kinds_for(class_id: int, number: int, action: bool) -> tuple[Change, ...]:
    """The kinds of which a write, or an action, needs one. Empty if any will do."""
    return (_ACTIONS if action else _WRITES).get((class_id, number), ())


def kinds_for_call(call: Call, credentials: Credentials) -> tuple[Change, ...]:
    """A parameter that leaves the meter as it is needs no special kind."""
    place, obis = (call.method.class_id, call.method.number), call.method.obis
    if place == _EXECUTE and (obis[0], *obis[2:4]) == (0, 10, 0) and obis[4] in _SCRIPTS:
        return (_SCRIPTS[obis[4]],)
    idle = {
        _SHIFT_TIME: [Data(DataType.LONG, 0)],
        _SECURITY_ACTIVATE: _present_policy(credentials),
    }.get(place, [])
    if call.parameter is not None and any(axdr.encode(each).startswith(call.parameter) for each in idle):
        return ()
    return kinds_for(*place, action=True)


def kinds_for_setting(attribute: Attribute, value: Data) -> tuple[Change, ...]:
    """For a new value. The bytes cannot tell, since the write sweep sends each attribute the value that it has."""
    place, obis = (attribute.class_id, attribute.number), attribute.obis
    if place == _EXECUTION_TIME and value.value and (obis[0], *obis[2:4]) == (0, 15, 0) and obis[4] in _SCHEDULES:
        return (_SCHEDULES[obis[4]],)
    return _ACTIONS[_SECURITY_ACTIVATE] if place == _POLICY else ()


def _present_policy(credentials: Credentials) -> list[Data]:
    return [enum(policy_value(credentials.protection, version)) for version in (0, 1)]


def vet(
    plain: bytes, changes: Changes, device: str, credentials: Credentials, begun: Call | None = None
) -> Call | None:
    """Call before a request is sent. It returns the call whose next block is due, to be given back as `begun`."""
    if plain[:1] not in _SET_AND_ACTION:
        return begun
    message = apdu.decode(plain)[0]
    for attribute in _written(message):
        kinds = kinds_for(attribute.class_id, attribute.number, action=False)
        changes.require_one_of(kinds or tuple(Change), f"writing {attribute}")
        _journal_write(attribute, changes, device)
    calls = _calls(message, begun)
    for call in calls:
        if (call.method.class_id, call.method.number) != _REPLY_TO_HLS:
            changes.require_one_of(kinds_for_call(call, credentials) or tuple(Change), f"invoking {call.method}")
            _journal_action(call.method, changes, device)
    if isinstance(message, xdlms.ActionRequestFirstBlock | xdlms.ActionRequestBlock):
        return None if message.block.last else next(iter(calls), None)
    return begun


def _written(message: Apdu | None) -> list[Attribute]:
    match message:
        case xdlms.SetRequest() | xdlms.SetRequestFirstBlock():
            return [message.reference.attribute]
        case xdlms.SetRequestWithList() | xdlms.SetRequestWithListFirstBlock():
            return [each.attribute for each in message.references]
    return []


def _calls(message: Apdu | None, begun: Call | None) -> list[Call]:
    match message:
        case xdlms.ActionRequest():
            return [Call.of(message.method, message.value)]
        case xdlms.ActionRequestWithList() if len(message.methods) == len(message.values):
            return list(map(Call.of, message.methods, message.values))
        case xdlms.ActionRequestWithList() | xdlms.ActionRequestWithListFirstBlock():
            return [Call(each, None) for each in message.methods]
        case xdlms.ActionRequestFirstBlock():
            return [Call(message.method, message.block.content)]
        case xdlms.ActionRequestBlock() if begun:
            return [Call(begun.method, (begun.parameter or b"") + message.block.content)]
    return []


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
        self._begun: Call | None = None

    def exchange(self, request: bytes, note: str, secret: bytes | None = None, plain: bytes = b"") -> Reply:
        self._vet(plain or request)
        return super().exchange(request, note, secret, plain)

    def send_unconfirmed(self, request: Apdu, note: str) -> Entry:
        self._vet(request.encode())
        return super().send_unconfirmed(request, note)

    def _vet(self, plain: bytes) -> None:
        self._begun = vet(plain, self._changes, self._device, self.credentials, self._begun)
