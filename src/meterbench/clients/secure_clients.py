"""The two secure clients of an E-REDES meter: their policies, keys and passwords, over DLMS."""

from collections.abc import Mapping
from dataclasses import replace

from meterbench.clients.association import Credentials
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.acse import Mechanism
from meterbench.protocols.dlms.data import Data, enum, octet_string
from meterbench.protocols.dlms.security import Keys, Protection
from meterbench.protocols.dlms.security_setup import KeyId, key_transfer_parameter, policy_value
from meterbench.protocols.dlms.services import (
    AccessResult,
    ActionRequest,
    ActionResponse,
    Invocation,
    Reference,
    SetRequest,
    SetResponse,
)
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_security import CLIENTS, GENERAL, Secret, secret_of, secrets_of
from meterbench.specs.vocabulary import Change

SECURED = policy_value(Protection.AUTHENTICATED_ENCRYPTED, 0)


def credentials_of(client: str, values: Mapping[Secret, bytes], secured: bool = True) -> Credentials:
    """A client whose policy is 0 has only its password."""
    held = {each.kind: values.get(each) for each in secrets_of(client)}
    plain = Credentials(CLIENTS[client].id, Mechanism.LOW, password=held["password"] or b"")
    if not secured:
        return plain
    return replace(
        plain,
        protection=Protection.AUTHENTICATED_ENCRYPTED,
        keys=Keys(held["encryption"] or b"", held["authentication"]),
        counter=METER_OBJECTS[f"receive-counter-{client}"].value,
        broadcast_key=held.get("broadcast"),
    )


def secrets_in(client: str, credentials: Credentials) -> dict[Secret, bytes]:
    keys = credentials.keys
    held = {
        "password": credentials.password,
        "encryption": keys.encryption if keys else None,
        "authentication": keys.authentication if keys else None,
        "broadcast": credentials.broadcast_key,
    }
    return {each: value for each in secrets_of(client) if (value := held[each.kind])}


class SecureClients:
    """The general client makes every change. Each says whether the meter took it."""

    def __init__(self, meter: Meter) -> None:
        self.meter = meter

    def policy(self, client: str) -> int | None:
        """As the public client reads it. None if the meter has no such client."""
        setup = METER_OBJECTS[f"security-setup-{client}"]
        reading = self.meter.client_named("public").read(setup.attribute("security_policy"))
        self.meter.last_exchange = reading.exchange
        try:
            return reading.value.integer
        except Refused:
            return None

    def set_password(self, client: str, password: bytes) -> bool:
        secret = METER_OBJECTS[f"{client}-association"].attribute("secret")
        return self._call(SetRequest(0, Reference(secret), octet_string(password)), f"SET {secret}", password)

    def change(self, secret: Secret, value: bytes, wrapped: bytes) -> bool:
        if secret is secret_of(secret.client, "password"):
            return self.set_password(secret.client, value)
        return self._invoke(
            secret.client, "key_transfer", key_transfer_parameter(KeyId.named(secret.kind), wrapped), wrapped
        )

    def activate(self, client: str) -> bool:
        return self._invoke(client, "security_activate", enum(SECURED))

    def _invoke(self, client: str, name: str, parameter: Data, hidden: bytes | None = None) -> bool:
        method = METER_OBJECTS[f"security-setup-{client}"].method(name)
        return self._call(ActionRequest(0, method, parameter), f"ACTION {method} ({name})", hidden)

    def _call(self, request: Invocation, note: str, hidden: bytes | None) -> bool:
        self.meter.changes.require(Change.KEYS, note)
        client = self.meter.client_named(GENERAL)
        association, plain = client.association, replace(request, invoke=client.next_invoke()).encode()
        try:
            reply = association.deciphered(association.exchange(association.protect(plain), note, hidden, plain))
        finally:
            # Meters differ on whether a change holds at once or from the next association, so the release uses no key.
            association.release(protected=False)
        self.meter.last_exchange, response = reply.exchange, reply.message
        if isinstance(response, ActionResponse):
            return response.outcome.result is AccessResult.SUCCESS
        return isinstance(response, SetResponse) and response.result is AccessResult.SUCCESS
