"""The secure clients of a meter and their secrets, from dtc_security.toml."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Literal

from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.files import load
from meterbench.specs.obis import Attribute

_DOCUMENT = load("dtc_security")
GENERAL, BROADCAST = "secure-general", "secure-broadcast"
_FIELD_BITS = 8


@dataclass(frozen=True)
class SecureClient:
    name: str
    id: int
    state: str
    confirmed: str
    pending: int
    wrong: int


@dataclass(frozen=True)
class Secret:
    name: str
    client: str
    kind: Literal["master", "password", "encryption", "authentication", "broadcast"]
    bit: int
    error: int
    type: str = ""

    def __str__(self) -> str:
        return self.name


CLIENTS = {name: SecureClient(name, **entry) for name, entry in _DOCUMENT["clients"].items()}
SECRETS = {name: Secret(name, **entry) for name, entry in _DOCUMENT["secrets"].items()}
MASTER_KEY = SECRETS["MK"]
# Those that all meters of one concentrator share.
SHARED_KEYS = (SECRETS["GAK-BRO"], SECRETS["GBEK-BRO"])
OPTICAL_PASSWORDS: dict[str, str] = _DOCUMENT["passwords"]
TIMEOUTS: dict[str, Attribute] = {field: METER_OBJECTS[name].value for field, name in _DOCUMENT["timeouts"].items()}


def secrets_of(client: str) -> list[Secret]:
    """Its password and keys. The master key is the meter's."""
    return [each for each in SECRETS.values() if each.client == client and each is not MASTER_KEY]


def secret_of(client: str, kind: str) -> Secret:
    return next(each for each in secrets_of(client) if each.kind == kind)


def bit_field(bits: Iterable[int]) -> str:
    return f"{sum(1 << bit for bit in set(bits)):0{_FIELD_BITS}b}"


def is_set(field: str, bit: int) -> bool:
    return field[::-1][bit : bit + 1] == "1"


def confirmation_fields(changed: Collection[Secret]) -> dict[str, str]:
    """The two bit fields of P04."""
    return {
        client.confirmed: bit_field(each.bit for each in changed if each.client == name)
        for name, client in CLIENTS.items()
    }
