"""The objects that show and change the keys, the policy and the counters of a meter's clients."""

import secrets
from dataclasses import replace
from typing import Any

from meterbench.clients.association import Credentials
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols.dlms.data import NULL, Data, DataType, array, double_long_unsigned, enum, octet_string
from meterbench.protocols.dlms.security import KEY_SIZE, Keys, Protection, SecurityError
from meterbench.protocols.dlms.security_setup import (
    KeyId,
    policy_protection,
    policy_value,
    transferred_keys,
    unwrap_key,
)
from meterbench.protocols.dlms.services import AccessResult

_MANAGEMENT = "management"


def unknown_keys() -> Keys:
    """What a client has before any key was transferred."""
    return Keys(secrets.token_bytes(KEY_SIZE), secrets.token_bytes(KEY_SIZE))


@behaviour("security-setup", classes=[64])
class SecuritySetup(CosemObject):
    """That of the clients which name it. Its facts: `client`, `own_transmit_counter` and `master_key_replaceable`."""

    rank = 10

    def start(self) -> None:
        clients = self.meter.clients
        name = self.facts.get("client", _MANAGEMENT if self.spec.name == "security-setup" else None)
        if name in clients:
            clients[name] = replace(clients[name], security_setup=self.spec.obis)
        if _MANAGEMENT in self.owners:
            clients[_MANAGEMENT] = replace(clients[_MANAGEMENT], broadcast_key=None)
        if self.facts.get("own_transmit_counter"):
            self.meter.security.own_transmit_counters[self.spec.obis] = 0

    @property
    def owners(self) -> dict[str, Credentials]:
        return {name: each for name, each in self.meter.clients.items() if each.security_setup == self.spec.obis}

    @property
    def protection(self) -> Protection:
        return next((each.protection for each in self.owners.values()), Protection.NONE)

    def change_owners(self, **fields: Any) -> None:
        self.meter.clients |= {name: replace(client, **fields) for name, client in self.owners.items()}

    def reset(self) -> None:
        """Back to no policy, and to keys that nobody knows."""
        self.change_owners(protection=Protection.NONE, keys=unknown_keys(), broadcast_key=None)
        for key_id in (KeyId.ENCRYPTION, KeyId.BROADCAST):
            self.restart_counters(key_id)

    def read_security_policy(self) -> Data:
        return enum(policy_value(self.protection, self.spec.interface.version))

    def read_security_suite(self) -> Data:
        return enum(0)

    def read_client_system_title(self) -> Data:
        return octet_string(self.meter.security.client_titles.get(self.spec.obis, b""))

    def read_server_system_title(self) -> Data:
        return octet_string(self.meter.security.title)

    def read_certificates(self) -> Data:
        return array([])

    def write_security_policy(self, value: Data) -> None:
        self.activate(self._possible_protection(value))

    def do_security_activate(self, value: Data | None) -> None:
        wanted = self._possible_protection(value or NULL)
        if not self.may_become(wanted):
            raise Denied(AccessResult.OTHER_REASON)
        self.activate(wanted)

    def may_become(self, wanted: Protection) -> bool:
        return self.protection in wanted

    def activate(self, protection: Protection) -> None:
        self.change_owners(protection=protection)

    def do_key_transfer(self, value: Data | None) -> None:
        wrapped = transferred_keys(value or NULL)
        holders = (*self.owners.values(), *self.meter.clients.values())
        master_key = next((each.master_key for each in holders if each.master_key), None)
        if master_key is None or not self.owners or not all(self.is_replaceable(key_id) for key_id, _ in wrapped):
            raise Denied(AccessResult.OTHER_REASON)
        try:
            keys = [(key_id, self.unwrap(key, master_key)) for key_id, key in wrapped]
        except SecurityError as error:
            raise Denied(AccessResult.OTHER_REASON) from error
        for key_id, key in keys:
            self.install(key_id, key)
        self.announce_change()

    def is_replaceable(self, key_id: KeyId) -> bool:
        return key_id.defined and (key_id is not KeyId.MASTER or bool(self.facts.get("master_key_replaceable")))

    def unwrap(self, wrapped: bytes, master_key: bytes) -> bytes:
        return unwrap_key(wrapped, master_key)

    def install(self, key_id: KeyId, key: bytes) -> None:
        clients = self.meter.clients
        if key_id is KeyId.MASTER:
            clients |= {name: replace(client, master_key=key) for name, client in clients.items()}
        elif key_id is KeyId.BROADCAST:
            # The management client speaks to one meter, so that key is not for it.
            listeners = (name for name in self.owners if name != _MANAGEMENT)
            clients |= {name: replace(clients[name], broadcast_key=key) for name in listeners}
        else:
            keys = next((each.keys for each in self.owners.values() if each.keys), None) or unknown_keys()
            self.change_owners(keys=replace(keys, **{key_id.words: key}))
        self.restart_counters(key_id)

    def restart_counters(self, key_id: KeyId) -> None:
        context = self.meter.security
        for client in self.owners.values():
            if key_id is KeyId.BROADCAST and client.broadcast_key:
                context.received[client.broadcast_counter or client.counter] = 0
            elif key_id is KeyId.ENCRYPTION and client.keys:
                context.received[client.counter] = 0
                if self.spec.obis in context.own_transmit_counters:
                    context.own_transmit_counters[self.spec.obis] = 0
                elif "new-key-restarts-transmit-counter" in self.meter.variants:
                    context.restarts_under = client.keys.encryption

    def announce_change(self) -> None:
        self.meter.emit("key-changed", setup=self)

    def _possible_protection(self, value: Data) -> Protection:
        wanted = policy_protection(value.of(DataType.ENUM).integer, self.spec.interface.version)
        if wanted is None or (wanted and not any(each.keys for each in self.owners.values())):
            raise Denied(AccessResult.OTHER_REASON)
        return wanted


@behaviour("receive-counter")
class ReceiveCounter(CosemObject):
    def read_value(self) -> Data:
        return double_long_unsigned(self.meter.security.received[self.spec.value])
