"""The pre-established client of IDIS: unconfirmed requests under the management client's security."""

import contextlib
from dataclasses import replace
from typing import Literal

from meterbench.clients.association import CLIENT_TITLE, Credentials
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms import security
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.services import ActionRequest, Reference, SetRequest
from meterbench.specs.obis import Attribute, Method
from meterbench.specs.object_model import model_for, object_model
from meterbench.transports.schemes import open_link
from meterbench.transports.trace import Entry
from meterbench.user_input import UsageError

ADDRESS: int = model_for("idis", {}).components["pre-established-client"]["address"]
KeyName = Literal["unicast", "broadcast"]
RECEIVE_COUNTERS: dict[KeyName, Attribute] = {
    "unicast": object_model("idis")["receive-counter"].value,
    "broadcast": object_model("idis")["broadcast-receive-counter"].value,
}
UNCONFIRMED = 0x01
# The link stays open for this long, so that closing it cannot take the request with it.
_SETTLING_SECONDS = 2


def set_request(attribute: Attribute, value: Data, invoke: int = UNCONFIRMED) -> bytes:
    return SetRequest(invoke, Reference(attribute), value).encode()


def action_request(method: Method, value: Data | None) -> bytes:
    return ActionRequest(UNCONFIRMED, method, value).encode()


class PreEstablishedClient:
    """Make it before any key is changed: the keys that the lab gives name the bench's counters."""

    def __init__(self, meter: Meter) -> None:
        self.meter, self.declared = meter, meter.clients["management"]
        self.title, self.last_counter = CLIENT_TITLE, 0
        self.broadcast_key = self.declared.broadcast_key

    @property
    def credentials(self) -> Credentials:
        return self.meter.clients["management"]

    def receive_counter(self, key: KeyName) -> int:
        reading = self.meter.client_named("public").read(RECEIVE_COUNTERS[key])
        self.meter.last_exchange = reading.exchange
        return reading.value.integer

    def protect(self, plain: bytes, key: KeyName = "unicast") -> bytes:
        """As the policy asks."""
        self.meter.vet(plain, self.credentials)
        return self.seal(plain, key) if self.credentials.protection else plain

    def seal(self, plain: bytes, key: KeyName, general: bool | None = None) -> bytes:
        """Each call spends a counter."""
        client, broadcast = self.credentials, key == "broadcast"
        self.meter.vet(plain, client)
        assert client.keys is not None and self.declared.keys is not None
        known = self.declared.broadcast_key if broadcast else self.declared.keys.encryption
        used = self.broadcast_key if broadcast else client.keys.encryption
        if known is None or used is None:
            raise UsageError("the lab has no broadcast_key of the management client")
        counter = self.meter.counter_under(known)
        counter.catch_up(self.receive_counter(key))
        self.last_counter = counter.next()
        return security.protect(
            plain,
            client.protection or Protection.AUTHENTICATED_ENCRYPTED,
            replace(client.keys, encryption=used),
            self.title,
            self.last_counter,
            client.proposal.general_ciphering if general is None else general,
            broadcast=broadcast,
        ).encode()

    def send(self, messages: list[bytes], note: str, port: Meter | None = None) -> Entry:
        """On a link of its own, with any open association closed. What the meter may answer is not read."""
        port = port or self.meter
        port.close()
        with contextlib.closing(open_link(replace(port.link_settings, client_address=ADDRESS))) as link:
            entries = [link.send(message, f"{note}, as client {ADDRESS}") for message in messages]
            link.pause(_SETTLING_SECONDS)
        return entries[0]
