"""Valid messages with one named defect. The names are those that the scenarios use."""

import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from meterbench.clients.association import Association
from meterbench.clients.probing import Outcome, outcome_of
from meterbench.protocols.dlms.acse import PROTOCOL_VERSION_1, AssociationRequest, Context, Mechanism
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.security import KEY_SIZE, TAG_SIZE, Protection
from meterbench.protocols.dlms.services import GetRequest, Reference

_UNDEFINED = 99
_REGISTER_CLASS = 3
_ONLY_VERSION_2 = b"\x06\x40"
_MakeRequest = Callable[[Association], AssociationRequest]
_Protect = Callable[[Association, bytes], bytes]


def _flipped(content: bytes, position: int) -> bytes:
    changed = bytearray(content)
    changed[position] ^= 1
    return bytes(changed)


def _with_wrong_key(which: str) -> _Protect:
    def protect(association: Association, plain: bytes) -> bytes:
        # Random and then forgotten: under a known encryption key, the tag would give the authentication key away.
        keys = replace(association.keys, **{which: secrets.token_bytes(KEY_SIZE)})
        return association.seal(plain, keys=keys).encode()

    return protect


def _with_body(change: Callable[[bytes], bytes]) -> _Protect:
    def protect(association: Association, plain: bytes) -> bytes:
        sealed = association.seal(plain)
        return replace(sealed, body=change(sealed.body)).encode()

    return protect


PROTECTION_DEFECTS: dict[str, _Protect] = {
    "no protection": lambda association, plain: plain,
    "a security header that claims no protection": lambda association, plain: replace(
        association.seal(plain), control=0, body=plain
    ).encode(),
    "authentication alone": lambda association, plain: association.seal(plain, Protection.AUTHENTICATED).encode(),
    "encryption alone": lambda association, plain: association.seal(plain, Protection.ENCRYPTED).encode(),
    "a wrong tag": _with_body(lambda body: _flipped(body, -1)),
    "no tag": _with_body(lambda body: body[:-TAG_SIZE]),
    # The third byte of a request is its invoke id, so the changed request is as harmless as the true one.
    "a changed bit": _with_body(lambda body: _flipped(body, 2)),
    "a wrong encryption key": _with_wrong_key("encryption"),
    "a wrong authentication key": _with_wrong_key("authentication"),
}


def _get_of(**fields: Any) -> Callable[[GetRequest], bytes]:
    return lambda get: replace(get, reference=Reference(get.reference.attribute._replace(**fields))).encode()


GET_DEFECTS: dict[str, Callable[[GetRequest], bytes]] = {
    "an attribute that the class lacks": _get_of(number=_UNDEFINED),
    "the id of another class": _get_of(class_id=_REGISTER_CLASS),
    "an unknown service tag": lambda get: b"\xfe" + get.encode()[1:],
    "an unknown request type": lambda get: get.encode()[:1] + bytes([_UNDEFINED]) + get.encode()[2:],
    "half its logical name": lambda get: get.encode()[:8],
}


def _valid(association: Association) -> AssociationRequest:
    return association.association_request(association.protected_initiate())


def _acse(**fields: Any) -> _MakeRequest:
    return lambda association: replace(_valid(association), **fields)


def _initiate(**fields: Any) -> _MakeRequest:
    return lambda association: association.association_request(
        association.protect(replace(association.initiate_request(), **fields).encode())
    )


def _password(change: Callable[[bytes], bytes]) -> _MakeRequest:
    return lambda association: replace(
        _valid(association), authentication_value=change(association.credentials.password or b"")
    )


def _protected(defect: _Protect) -> _MakeRequest:
    return lambda association: association.association_request(
        defect(association, association.initiate_request().encode())
    )


def _plain_context(association: Association) -> AssociationRequest:
    association.credentials = replace(association.credentials, protection=Protection.NONE)
    return _valid(association)


# The first two are lawful: optional fields that few clients send.
AARQ_VARIANTS: dict[str, _MakeRequest] = {
    "protocol version 1 spelled out": _acse(protocol_version=PROTOCOL_VERSION_1),
    "a quality of service": _initiate(quality_of_service=1),
    "an unknown protocol version": _acse(protocol_version=_ONLY_VERSION_2),
    "an unknown context": _acse(context=Context(_UNDEFINED)),
    "no context": _acse(context=None),
    "no user information": _acse(user_information=None),
    "user information that is no InitiateRequest": _acse(user_information=b"\xff\x00\x00"),
    "half an InitiateRequest": lambda association: association.association_request(
        association.protect(association.initiate_request().encode()[:7])
    ),
    "DLMS version 5": _initiate(version=5),
    "a dedicated key of 8 bytes": _initiate(dedicated_key=bytes(8)),
    "only the services of short names": _initiate(conformance=Conformance.READ | Conformance.WRITE),
    "no calling AP title": _acse(title=None),
    "ACSE requirements without authentication": _acse(requirements=b"\x07\x00"),
    "a challenge of 4 bytes": _acse(authentication_value=bytes(4)),
    "no authentication": _acse(requirements=None, mechanism=None, authentication_value=None),
    "no ACSE requirements": _acse(requirements=None),
    "no mechanism name": _acse(mechanism=None),
    "an unknown mechanism": _acse(mechanism=Mechanism(_UNDEFINED)),
    "no authentication value": _acse(authentication_value=None),
    "a wrong password": _password(lambda password: _flipped(password or b"0", -1)),
    "a password that is cut short": _password(lambda password: password[:-1] if password else b"0"),
    "a context without ciphering": _plain_context,
    **{name: _protected(defect) for name, defect in PROTECTION_DEFECTS.items()},
}


def request_association(association: Association, variant: str) -> Outcome:
    request = AARQ_VARIANTS[variant](association)
    # A password that is almost right is as secret as the right one.
    secret = request.authentication_value if association.credentials.password else None
    return outcome_of(lambda: association.offer(request.encode(), f"with {variant}", secret))
