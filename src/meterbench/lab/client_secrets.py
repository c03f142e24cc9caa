"""The secrets of a meter's clients, and the credentials that they make with the declaration."""

from typing import Self

from pydantic import SecretBytes, model_validator

from meterbench.clients.association import PROPOSED_SERVICES, Credentials, Proposal
from meterbench.lab.declaration import Declaration, DeclaredClient
from meterbench.lab.secrets import Key, Password
from meterbench.lab.toml_files import Table
from meterbench.protocols.dlms.acse import Mechanism
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.security import Keys
from meterbench.specs.obis import Attribute, Obis


class ClientSecrets(Table):
    password: Password | None = None
    encryption_key: Key | None = None
    authentication_key: Key | None = None
    broadcast_key: Key | None = None
    # For the key transfer cases: the key that wraps, and the one that stands in while such a case runs.
    master_key: Key | None = None
    spare_key: Key | None = None

    @model_validator(mode="after")
    def _spare_is_another_key(self) -> Self:
        others = (self.encryption_key, self.authentication_key, self.broadcast_key, self.master_key)
        if self.spare_key and self.spare_key in others:
            raise ValueError("spare_key must differ from the client's other keys")
        return self


# IDIS Package 2 publishes these for testing (table 45). Emulators use them unless the lab gives others.
TEST_SECRETS = ClientSecrets.model_validate(
    {
        "password": "text:12345678",
        "encryption_key": "text:000102030405060708090A0B0C0D0E0F",
        "authentication_key": "text:D0D1D2D3D4D5D6D7D8D9DADBDCDDDEDF",
        "broadcast_key": "text:0F0E0D0C0B0A09080706050403020100",
        "master_key": "text:00112233445566778899AABBCCDDEEFF",
        "spare_key": "text:101112131415161718191A1B1C1D1E1F",
    }
)
TEST_CIP_KEYS = Keys(bytes(range(0x10, 0x20)), bytes(range(0xC0, 0xD0)))
_TEST_CIP_SECRETS = ClientSecrets.model_validate(
    {
        "encryption_key": f"text:{TEST_CIP_KEYS.encryption.hex()}",
        "authentication_key": f"text:{(TEST_CIP_KEYS.authentication or b'').hex()}",
        "spare_key": "text:202122232425262728292A2B2C2D2E2F",
    }
)


def usable_clients(declaration: Declaration, given: dict[str, ClientSecrets], emulated: bool) -> dict[str, Credentials]:
    usable = {}
    for name, client in declaration.clients.items():
        usual = _TEST_CIP_SECRETS if name == "cip" else TEST_SECRETS
        secrets = given.get(name, usual if emulated else ClientSecrets())
        password = _revealed(secrets.password) if client.mechanism is Mechanism.LOW else None
        encryption, authentication = _revealed(secrets.encryption_key), _revealed(secrets.authentication_key)
        # A client with a security setup of its own has keys, even while its policy asks for none.
        holds_keys = client.uses_keys or client.security_setup
        keys = Keys(encryption, authentication) if holds_keys and encryption and authentication else None
        if (client.mechanism is Mechanism.LOW and password is None) or (client.uses_keys and keys is None):
            continue
        own_setup = Obis.parse(client.security_setup) if client.security_setup else None
        usable[name] = Credentials(
            client.address,
            client.mechanism,
            client.protection,
            password,
            keys,
            _counter(client.counter) if keys else None,
            _proposal(client),
            _revealed(secrets.master_key),
            _revealed(secrets.spare_key),
            _revealed(secrets.broadcast_key),
            _counter(client.broadcast_counter),
            declaration.security_setup if name == "management" else own_setup,
            client.pre_established,
        )
    return usable


def _revealed(secret: SecretBytes | None) -> bytes | None:
    return None if secret is None else secret.get_secret_value()


def _counter(obis: str | None) -> Attribute | None:
    return Attribute(1, Obis.parse(obis), 2) if obis else None


def _proposal(client: DeclaredClient) -> Proposal:
    """The general services are proposed only to a meter that has no others for the job."""
    services, declared = PROPOSED_SERVICES, Conformance.named(client.services or ())
    general_ciphering = client.ciphering == "general" and bool(client.protection)
    if general_ciphering:
        services |= Conformance.GENERAL_PROTECTION
    if Conformance.BLOCK_TRANSFER_WITH_GET not in declared:
        services |= declared & Conformance.GENERAL_BLOCK_TRANSFER
    return Proposal(services, general_ciphering=general_ciphering)
