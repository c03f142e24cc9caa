"""The meter's security context: its title, its counters, and the protection of messages."""

from collections import Counter
from dataclasses import replace

from meterbench.clients.association import Credentials
from meterbench.emulators.meter.session import DedicatedKey
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms import security
from meterbench.protocols.dlms.security import Ciphered, Keys, SecurityError
from meterbench.specs.interface_classes import interface_class
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.object_model import ObjectSpec, object_model


class Unprotected(SecurityError):
    """The message lacks what the policy asks for, or names a key that the client does not have."""


class Replayed(SecurityError):
    """The message has an old counter."""


def declared_security_objects(declaration: Declaration, model: dict[str, ObjectSpec]) -> dict[str, ObjectSpec]:
    """The security setups and the counters, where and as they are declared."""
    setup, counter = (model.get(name, object_model("cosem")[name]) for name in ("security-setup", "receive-counter"))
    if "security-setup" in declaration.options:
        setup = replace(setup, interface=interface_class(setup.interface.id, declaration.security_setup_version))
    declared = {}
    management = declaration.clients.get("management")
    if "security-setup" in model:
        stated = management and management.security_setup
        declared["security-setup"] = replace(setup, obis=Obis.parse(stated) if stated else setup.obis)
    for name, client in declaration.clients.items():
        wanted = {
            f"security-setup-{name}": (replace(setup, facts={"client": name}), client.security_setup),
            f"receive-counter-{name}": (counter, client.counter),
            f"broadcast-counter-{name}": (counter, client.broadcast_counter),
        }
        for object_name, (usual, place) in wanted.items():
            if place and all(each.obis != Obis.parse(place) for each in (model | declared).values()):
                declared[object_name] = replace(usual, obis=Obis.parse(place))
    return declared


class SecurityContext:
    """One transmit counter serves all keys but those with their own. Each counter object has a receive counter."""

    def __init__(self, title: bytes) -> None:
        self.title = title
        # That of the last remote association, and the same by security setup.
        self.client_title = b""
        self.client_titles: dict[Obis | None, bytes] = {}
        self.transmit_counter = 0
        self.own_transmit_counters: dict[Obis | None, int] = {}
        # The transmit counter starts again when this key is first used.
        self.restarts_under: bytes | None = None
        self.received: Counter[Attribute | None] = Counter()

    def next_counter(self, client: Credentials | None = None) -> int:
        if client and client.security_setup in self.own_transmit_counters:
            self.own_transmit_counters[client.security_setup] += 1
            return self.own_transmit_counters[client.security_setup]
        if client and client.keys and client.keys.encryption == self.restarts_under:
            self.transmit_counter, self.restarts_under = 0, None
        self.transmit_counter += 1
        return self.transmit_counter

    def remember_title(self, client: Credentials, title: bytes) -> None:
        self.client_title = self.client_titles[client.security_setup] = title

    def protect(
        self, plain: bytes, client: Credentials, general: bool = False, dedicated: DedicatedKey | None = None
    ) -> bytes:
        if not client.protection or client.keys is None:
            return plain
        keys = replace(client.keys, encryption=dedicated.key) if dedicated else client.keys
        counter = self.next_counter(client)
        return security.protect(plain, client.protection, keys, self.title, counter, general, bool(dedicated)).encode()

    def unprotect(
        self, message: object, client: Credentials, title: bytes, dedicated: DedicatedKey | None = None
    ) -> bytes:
        if not isinstance(message, Ciphered) or client.keys is None or not self.suffices(message, client):
            raise Unprotected("the message lacks the protection that the policy asks for")
        if not message.dedicated:
            keys, counter = self.global_keys(message, client)
            self.check_counter(message.counter, self.received[counter])
            plain = self.open(message, keys, title)
            self.received[counter] = message.counter
            return plain
        if dedicated is None:
            raise Unprotected("the association has no dedicated key")
        self.check_counter(message.counter, dedicated.received)
        plain = self.open(message, replace(client.keys, encryption=dedicated.key), title)
        dedicated.received = message.counter
        return plain

    def global_keys(self, message: Ciphered, client: Credentials) -> tuple[Keys, Attribute | None]:
        """The keys that the message names, and the counter that goes with them."""
        assert client.keys is not None
        if not message.broadcast:
            return client.keys, client.counter
        if client.broadcast_key is None:
            raise Unprotected("the client has no broadcast key")
        return replace(client.keys, encryption=client.broadcast_key), client.broadcast_counter or client.counter

    def suffices(self, message: Ciphered, client: Credentials) -> bool:
        return client.protection in message.protection

    def check_counter(self, counter: int, last: int) -> None:
        if counter <= last:
            raise Replayed("the message has an old counter")

    def open(self, message: Ciphered, keys: Keys, title: bytes) -> bytes:
        return security.unprotect(message, keys, title)
