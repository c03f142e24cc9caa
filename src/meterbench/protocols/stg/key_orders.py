"""Keys and passwords as B31 and B32 carry them (10.1, 12.1), and the states that S31 and S24 give them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from meterbench.protocols.coded import Coded
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_security import CLIENTS, MASTER_KEY, Secret, secret_of, secrets_of


class KeyNeed(Coded):
    """The Status of S31."""

    KEYS_RESET = 0
    KEYS_UNKNOWN = 1
    WRONG_PASSWORD = 2
    WRONG_HLS_SECRET = 3
    WRONG_KEYS = 4
    FRAME_COUNTER = 5
    BROADCAST_KEYS = 6


class KeyState(Coded):
    """A secure client in S24."""

    KEY_PENDING = 0
    KEY_WRONG = 1
    ACTIVATED = 2


@dataclass(frozen=True)
class Material:
    """A master key has no `value`, since the concentrator must not know it. Only B32 has `wrapped`."""

    value: bytes = field(repr=False)
    key_id: int = 0
    wrapped: bytes = field(default=b"", repr=False)


Delivered = Mapping[Secret, Material]


def write_secrets(secrets: Delivered) -> list[Record]:
    """The elements within a B31 or a B32."""
    records = []
    if master := secrets.get(MASTER_KEY):
        records.append(Record("MasterKey", {"KeyId": str(master.key_id), "KeyWrap": master.wrapped.hex().upper()}))
    for name, client in CLIENTS.items():
        if given := [each for each in secrets_of(name) if each in secrets]:
            password = secrets.get(secret_of(name, "password"), Material(b""))
            keys = [_key_record(each, secrets[each]) for each in given if each.type]
            records.append(Record("DASec", {"ClientId": str(client.id), "Secret": password.value.decode()}, keys))
    return records


def read_secrets(order: Record) -> dict[Secret, Material]:
    """Raises LookupError for a key that its client does not have."""
    masters = order.all("MasterKey")
    secrets = {MASTER_KEY: _material(masters[0].fields)} if masters else {}
    for access in order.all("DASec"):
        client = next(name for name, each in CLIENTS.items() if each.id == int(access.fields["ClientId"]))
        if password := access.fields.get("Secret"):
            secrets[secret_of(client, "password")] = Material(password.encode())
        by_type = {each.type.lower(): each for each in secrets_of(client)}
        secrets |= {by_type[key.fields["KeyType"].lower()]: _material(key.fields) for key in access.all("CDTSec")}
    return secrets


def _key_record(secret: Secret, key: Material) -> Record:
    wrapped = {"KeyWrap": key.wrapped.hex().upper()} if key.wrapped else {}
    return Record(
        "CDTSec", {"KeyId": str(key.key_id), "KeyType": secret.type, "KeyVal": key.value.hex().upper(), **wrapped}
    )


def _material(fields: dict[str, str]) -> Material:
    value, wrapped = (bytes.fromhex(fields.get(name, "")) for name in ("KeyVal", "KeyWrap"))
    return Material(value, int(fields["KeyId"]), wrapped)
