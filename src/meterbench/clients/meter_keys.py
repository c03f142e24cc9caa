"""What a secure meter's keys and passwords may be during a case, found out and put back over the bench's own link."""

import hmac
import itertools
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress

from meterbench.clients.broadcasting import broadcast
from meterbench.clients.errors import DeviceError, Refused
from meterbench.clients.image_transfer import ImageTransfer
from meterbench.clients.meter import Meter
from meterbench.clients.secure_clients import SECURED, SecureClients, credentials_of, secrets_in
from meterbench.protocols.dlms.data import boolean
from meterbench.protocols.dlms.security import KEY_SIZE
from meterbench.protocols.dlms.security_setup import wrap_key
from meterbench.protocols.dlms.services import Reference, SetRequest
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_security import (
    BROADCAST,
    CLIENTS,
    GENERAL,
    MASTER_KEY,
    SECRETS,
    Secret,
    secret_of,
    secrets_of,
)
from meterbench.transports.errors import LinkError

_PASSWORD_SIZE = 8
_BROADCAST_KEY = secret_of(BROADCAST, "broadcast")


def derived(spare_key: bytes, label: str, password: bool = False) -> bytes:
    """A value that the lab can work out again if a run is killed."""
    digest = hmac.digest(spare_key, label.encode(), "sha256")
    return digest.hex().upper()[:_PASSWORD_SIZE].encode() if password else digest[:KEY_SIZE]


class MeterKeys:
    """`lab` holds the values of the lab file, and `present` those that the meter had when last asked."""

    def __init__(self, meter: Meter) -> None:
        general = meter.clients[GENERAL]
        self.meter, self.clients = meter, SecureClients(meter)
        self.lab = {
            secret: value for name in CLIENTS for secret, value in secrets_in(name, meter.clients[name]).items()
        }
        if not (general.master_key and general.spare_key and _BROADCAST_KEY in self.lab):
            raise Refused(f"the lab lacks master_key or spare_key of {GENERAL}, or broadcast_key of {BROADCAST}")
        self.lab[MASTER_KEY], self.spare_key = general.master_key, general.spare_key
        self.present = dict(self.lab)
        self.was_reset = False
        # Called when what the meter may hold has changed.
        self.on_doubt: Callable[[], None] = lambda: None
        self._possible = {secret: [value] for secret, value in self.lab.items()}

    def value_for(self, secret: Secret, purpose: str) -> bytes:
        return derived(self.spare_key, f"{self.meter.id} {secret} {purpose}", secret.kind == "password")

    def may_get(self, values: Mapping[Secret, bytes]) -> None:
        """Call before anyone gives these to the meter."""
        for secret, value in values.items():
            self._possible[secret] = [value, *(each for each in self._possible[secret] if each != value)]
            if secret.kind in ("encryption", "broadcast") and value != self.lab[secret]:
                self.meter.will_send_key(value)
        self.on_doubt()

    def will_be_reset(self) -> None:
        self.was_reset = True
        self.on_doubt()

    def possible(self, secret: Secret) -> list[bytes]:
        """The newest first."""
        return self._possible[secret]

    def find(self, client: str) -> bool:
        """Make the client usable with the password and keys that the meter has. False if none of the known fit."""
        secured = self.clients.policy(client) == SECURED
        proven = [
            each for each in secrets_of(client) if each.kind == "password" or (secured and each is not _BROADCAST_KEY)
        ]
        for values in itertools.product(*map(self.possible, proven)):
            tried = self.present | dict(zip(proven, values, strict=True))
            self.meter.clients[client] = credentials_of(client, tried, secured)
            with suppress(DeviceError, LinkError):
                self.meter.associate(client)
                self.present = tried
                return True
        return False

    def open(self) -> None:
        if not self.find(GENERAL):
            raise Refused(f"{self.meter.id} takes none of the keys that the bench knows", self.meter.last_exchange)

    def find_all(self) -> dict[Secret, bytes | None]:
        """None stands for a value that the bench does not know."""
        found: dict[Secret, bytes | None] = {}
        for client in CLIENTS:
            opens = self.find(client)
            found |= {each: self.present[each] if opens else None for each in secrets_of(client)}
        if found[secret_of(GENERAL, "password")]:
            found[MASTER_KEY] = self._find(MASTER_KEY)
        if found[_BROADCAST_KEY]:
            found[_BROADCAST_KEY] = self._find(_BROADCAST_KEY)
        self.meter.close()
        return {secret: found.get(secret) for secret in SECRETS.values()}

    def give(self, secret: Secret, value: bytes) -> bool:
        self.may_get({secret: value})
        if not self.clients.change(
            secret, value, b"" if secret.kind == "password" else wrap_key(value, self.present[MASTER_KEY])
        ):
            return False
        self.present[secret] = value
        if secret.client == GENERAL:
            secured = bool(self.meter.clients[GENERAL].protection)
            self.meter.clients[GENERAL] = credentials_of(GENERAL, self.present, secured)
        return True

    def restore(self) -> None:
        touched = [each for each in SECRETS.values() if self.was_reset or len(self.possible(each)) > 1]
        if not touched:
            return
        self.open()
        self._find(MASTER_KEY)
        inactive = [name for name in CLIENTS if self.clients.policy(name) != SECURED]
        # A refusal may only mean that the value never changed, so the associations afterwards decide.
        refused = [each for each in touched if not self.give(each, self.lab[each]) and each.kind != "password"]
        for name in reversed(inactive):
            self.clients.activate(name)
        self.may_get(self.lab)
        opened = all(self.find(name) and self.meter.clients[name].protection for name in CLIENTS)
        self.meter.close()
        if refused or not opened or self.present != self.lab:
            raise Refused("the meter does not work with the lab's keys", self.meter.last_exchange)

    def _find(self, secret: Secret) -> bytes | None:
        """For the two keys that no association proves."""
        candidates = self.possible(secret)
        proves = self._wraps if secret is MASTER_KEY else self._is_heard
        working: Iterable[bytes] = filter(proves, candidates) if len(candidates) > 1 else candidates
        if (value := next(iter(working), None)) is not None:
            self.present[secret] = value
        return value

    def _wraps(self, master_key: bytes) -> bool:
        key = secret_of(GENERAL, "authentication")
        return self.clients.change(key, self.present[key], wrap_key(self.present[key], master_key))

    def _is_heard(self, broadcast_key: bytes) -> bool:
        """Whether a broadcast under this key can flip image_transfer_enabled."""
        meter, transfer = self.meter, ImageTransfer(self.meter, METER_OBJECTS["image-transfer"], BROADCAST)
        meter.clients[BROADCAST] = credentials_of(BROADCAST, self.present | {_BROADCAST_KEY: broadcast_key})
        before, switch = transfer.enabled(), Reference(transfer.spec.attribute("image_transfer_enabled"))
        broadcast(meter.client_named(BROADCAST), SetRequest(0, switch, boolean(not before)), "SET as a broadcast")
        # A meter may answer a broadcast that it cannot open, so the next request takes a new link.
        meter.close()
        if heard := transfer.enabled() != before:
            transfer.switch(before)
        return heard
