"""The meter's security context: its title and counters, and the objects that show and change them."""

from collections import Counter
from dataclasses import replace

from meterbench.clients.association import Credentials
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.emulators.meter.session import DedicatedKey
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms import security
from meterbench.protocols.dlms.data import (
    NULL,
    Data,
    DataType,
    WrongType,
    array,
    double_long_unsigned,
    enum,
    octet_string,
)
from meterbench.protocols.dlms.security import Ciphered, Keys, Protection, SecurityError
from meterbench.protocols.dlms.security_setup import (
    KeyId,
    policy_protection,
    policy_value,
    transferred_keys,
    unwrap_key,
)
from meterbench.protocols.dlms.services import AccessResult
from meterbench.specs.interface_classes import interface_class
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.object_model import ObjectSpec

_OWNER = "management"


def declared_security_objects(declaration: Declaration, model: dict[str, ObjectSpec]) -> dict[str, ObjectSpec]:
    """The security setup and the counters, where and as they are declared."""
    setup, counter = model["security-setup"], model["receive-counter"]
    interface = interface_class(setup.interface.id, declaration.security_setup_version)
    declared = {"security-setup": replace(setup, interface=interface, obis=declaration.security_setup)}
    for name, client in declaration.clients.items():
        if client.counter and all(each.obis != Obis.parse(client.counter) for each in (model | declared).values()):
            declared[f"receive-counter-{name}"] = replace(counter, obis=Obis.parse(client.counter))
    return declared


class SecurityContext:
    """One transmit counter serves all keys. Each declared counter object has a receive counter."""

    def __init__(self, title: bytes) -> None:
        self.title = title
        self.client_title = b""
        self.transmit_counter = 0
        self.received: Counter[Attribute | None] = Counter()

    def next_counter(self) -> int:
        self.transmit_counter += 1
        return self.transmit_counter

    def protect(
        self, plain: bytes, client: Credentials, general: bool = False, dedicated: DedicatedKey | None = None
    ) -> bytes:
        if not client.protection or client.keys is None:
            return plain
        keys = replace(client.keys, encryption=dedicated.key) if dedicated else client.keys
        counter = self.next_counter()
        return security.protect(plain, client.protection, keys, self.title, counter, general, bool(dedicated)).encode()

    def unprotect(
        self, message: object, client: Credentials, title: bytes, dedicated: DedicatedKey | None = None
    ) -> bytes:
        if not isinstance(message, Ciphered) or client.keys is None or not self.suffices(message, client):
            raise SecurityError("the message lacks the protection that the policy asks for")
        if not message.dedicated:
            self.check_counter(message.counter, self.received[client.counter])
            plain = self.open(message, client.keys, title)
            self.received[client.counter] = message.counter
            return plain
        if dedicated is None:
            raise SecurityError("the association has no dedicated key")
        self.check_counter(message.counter, dedicated.received)
        plain = self.open(message, replace(client.keys, encryption=dedicated.key), title)
        dedicated.received = message.counter
        return plain

    def suffices(self, message: Ciphered, client: Credentials) -> bool:
        return client.protection in message.protection

    def check_counter(self, counter: int, last: int) -> None:
        if counter <= last:
            raise SecurityError("the message has an old counter")

    def open(self, message: Ciphered, keys: Keys, title: bytes) -> bytes:
        return security.unprotect(message, keys, title)


@behaviour("security-setup", classes=[64])
class SecuritySetup(CosemObject):
    """That of the management client."""

    @property
    def protection(self) -> Protection:
        return self.meter.clients[_OWNER].protection if _OWNER in self.meter.clients else Protection.NONE

    def read_security_policy(self) -> Data:
        return enum(policy_value(self.protection, self.spec.interface.version))

    def read_security_suite(self) -> Data:
        return enum(0)

    def read_client_system_title(self) -> Data:
        return octet_string(self.meter.security.client_title)

    def read_server_system_title(self) -> Data:
        return octet_string(self.meter.security.title)

    def read_certificates(self) -> Data:
        return array([])

    def do_security_activate(self, value: Data | None) -> None:
        if value is None or value.type is not DataType.ENUM:
            raise Denied(AccessResult.TYPE_UNMATCHED)
        wanted = policy_protection(value.integer, self.spec.interface.version)
        if wanted is None or not self.may_become(wanted) or (wanted and not self.meter.clients[_OWNER].keys):
            raise Denied(AccessResult.OTHER_REASON)
        self.activate(wanted)

    def may_become(self, wanted: Protection) -> bool:
        return self.protection in wanted

    def activate(self, protection: Protection) -> None:
        self.meter.clients[_OWNER] = replace(self.meter.clients[_OWNER], protection=protection)

    def do_key_transfer(self, value: Data | None) -> None:
        master_key = self.meter.clients[_OWNER].master_key
        try:
            wrapped = transferred_keys(value or NULL)
            if master_key is None or not all(key_id.defined for key_id, _ in wrapped):
                raise Denied(AccessResult.OTHER_REASON)
            keys = [(key_id, self.unwrap(key, master_key)) for key_id, key in wrapped]
        except WrongType as error:
            raise Denied(AccessResult.TYPE_UNMATCHED) from error
        except SecurityError as error:
            raise Denied(AccessResult.OTHER_REASON) from error
        for key_id, key in keys:
            self.install(key_id, key)

    def unwrap(self, wrapped: bytes, master_key: bytes) -> bytes:
        return unwrap_key(wrapped, master_key)

    def install(self, key_id: KeyId, key: bytes) -> None:
        client = self.meter.clients[_OWNER]
        if client.keys is None or key_id is KeyId.BROADCAST:
            raise Denied(AccessResult.OTHER_REASON)
        self.meter.clients[_OWNER] = replace(client, keys=replace(client.keys, **{key_id.words: key}))
        if key_id is KeyId.ENCRYPTION:
            self.meter.security.received[client.counter] = 0


@behaviour("receive-counter")
class ReceiveCounter(CosemObject):
    def read_value(self) -> Data:
        return double_long_unsigned(self.meter.security.received[self.spec.value])
