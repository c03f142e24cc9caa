"""The bench as the key manager behind the head end: it makes the orders B31 and B32, and undoes them."""

import itertools
from collections.abc import Collection, Mapping

from pydantic import Field

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.errors import Refused
from meterbench.clients.meter_database import MeterDatabase
from meterbench.clients.meter_keys import MeterKeys
from meterbench.clients.safety.remedies import Remedy, Stage
from meterbench.clients.safety.site import Site
from meterbench.clients.secure_clients import SECURED
from meterbench.clients.transaction import Transaction
from meterbench.protocols.dlms.security_setup import wrap_key, wrap_key_with_wrong_check
from meterbench.protocols.stg.key_orders import KeyState, Material, write_secrets
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_security import CLIENTS, GENERAL, MASTER_KEY, SECRETS, SHARED_KEYS, Secret, secrets_of
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.vocabulary import Change

_FIRST_KEY_ID = 4_000_000_001
_SHARED_KEY_ID = _FIRST_KEY_ID + 900
# Association and security setup.
_SECURITY_CLASSES = (15, 64)


class SecureKeys(Remedy):
    """For an E-REDES secure meter: by secret, each value that it may hold, newest first."""

    stage = Stage.ACCESS

    kind: str = "secure-keys"
    possible: dict[str, list[str]] = Field(default={}, repr=False)
    was_reset: bool = False

    def put_back(self, site: Site) -> None:
        keys = MeterKeys(site.meter)
        for name, values in self.possible.items():
            for value in reversed(values):
                keys.may_get({SECRETS[name]: bytes.fromhex(value)})
        keys.was_reset = self.was_reset or any(keys.clients.policy(name) != SECURED for name in CLIENTS)
        KeyManager(site.concentrator, keys).restore()

    def covers(self, attribute: Attribute) -> bool:
        return attribute.class_id in _SECURITY_CLASSES

    def covers_keys_of(self, setup: Obis) -> bool:
        return True


class BroadcastKeys(Remedy):
    """The concentrator's own. No report shows them, so the status of the B31 is all there is to go by."""

    # Before a meter's keys, which the concentrator cannot use without these.
    stage = Stage.ACCESS

    kind: str = "broadcast-keys"
    # By the name of the secret, in hex.
    keys: dict[str, str] = Field(repr=False)

    def put_back(self, site: Site) -> None:
        values = {SECRETS[name]: bytes.fromhex(text) for name, text in self.keys.items()}
        secrets = {key: Material(value, _SHARED_KEY_ID + at) for at, (key, value) in enumerate(values.items())}
        succeeded(_send_b31(site.concentrator, secrets, ""))


def _send_b31(concentrator: Concentrator, secrets: dict[Secret, Material], owner: str, ahead: float = 0) -> Transaction:
    fields = {"ActDate": concentrator.timestamp(concentrator.now() + ahead), "CntId": owner}
    return concentrator.order("B31", [Record("B31", fields, write_secrets(secrets))])


class KeyManager:
    """That of one meter. `shared` holds the concentrator's broadcast keys, which at first are the meter's."""

    def __init__(self, concentrator: Concentrator, keys: MeterKeys, number: int = 0) -> None:
        self.concentrator, self.keys, self.meter_id = concentrator, keys, keys.meter.id
        self.shared = {key: keys.lab[key] for key in SHARED_KEYS}
        # What the last B32 held, what the meter had before it, and the ids under which keys were last sent.
        self.ordered: dict[Secret, bytes] = {}
        self.before: dict[Secret, bytes] = dict(keys.lab)
        self.key_ids: dict[Secret, int] = {}
        self.wrongly_wrapped: Secret | None = None
        self._ids = itertools.count(_FIRST_KEY_ID + 1000 * number)

    def take_charge(self) -> None:
        changes, concentrator = self.concentrator.changes, self.concentrator
        changes.require(Change.KEYS, "managing a meter's keys")
        if not all(map(self.keys.find, CLIENTS)) or not self.keys.meter.clients[GENERAL].protection:
            raise Refused(f"{self.meter_id} is not secured with the lab's keys", self.keys.meter.last_exchange)
        self.keys.meter.close()
        changes.cannot_undo(f"{concentrator.id} now knows the keys of {self.meter_id} under ids of the bench's")
        what = f"the keys of {self.meter_id}, which may now be those that follow from spare_key,"
        changes.on_undo(what, self.restore, self._remedy())
        self.keys.on_doubt = lambda: changes.amend(what, self._remedy())

    def new_values(self, secrets: Collection[Secret], purpose: str = "new") -> dict[Secret, bytes]:
        return {secret: self.keys.value_for(secret, purpose) for secret in secrets}

    def delivery(self, values: Mapping[Secret, bytes], owner: str, ahead: float = 0) -> Transaction:
        """A B31. An empty `owner` is the concentrator itself."""
        secrets = {secret: Material(value, self._new_id(secret)) for secret, value in values.items()}
        return _send_b31(self.concentrator, secrets, owner, ahead)

    def deliver(self, clients: Collection[str] = tuple(CLIENTS), ahead: float = 0) -> Transaction:
        """Tell the concentrator what the meter has."""
        values = {secret: self.keys.present[secret] for name in clients for secret in secrets_of(name)}
        return self.delivery(values, self.meter_id, ahead)

    def will_change_shared_keys(self) -> None:
        self.concentrator.changes.require(Change.KEYS, "changing the broadcast keys")
        remedy = BroadcastKeys(keys={str(key): self.keys.lab[key].hex() for key in SHARED_KEYS})
        self.concentrator.will_put_back(f"the broadcast keys of {self.concentrator.id}", remedy)

    def share(self, values: Mapping[Secret, bytes]) -> Transaction:
        self.will_change_shared_keys()
        self.shared |= values
        return self.delivery(values, "")

    def update_record(self, values: Mapping[Secret, bytes], window: dict[str, str]) -> Record:
        """A B32 element. A new master key wraps the other keys of its order."""
        self.ordered, self.before = dict(values), dict(self.keys.present)
        self.keys.may_get(values)
        if any(secret.kind == "encryption" for secret in values):
            self.concentrator.changes.cannot_undo(
                f"a key of {self.meter_id} may have been replaced, which restarts its counter"
            )
        secrets = {}
        for secret, value in values.items():
            wrapping = (self.before if secret is MASTER_KEY else self.before | self.ordered)[MASTER_KEY]
            wrap = wrap_key_with_wrong_check if secret is self.wrongly_wrapped else wrap_key
            wrapped = b"" if secret.kind == "password" else wrap(value, wrapping)
            secrets[secret] = Material(b"" if secret is MASTER_KEY else value, self._new_id(secret), wrapped)
        return Record("B32", window, write_secrets(secrets))

    def _new_id(self, secret: Secret) -> int:
        self.key_ids[secret] = next(self._ids)
        return self.key_ids[secret]

    def _remedy(self) -> SecureKeys:
        held = {name: self.keys.possible(secret) for name, secret in SECRETS.items() if secret in self.keys.lab}
        possible = {name: [each.hex() for each in values] for name, values in held.items() if len(values) > 1}
        return SecureKeys(device=self.meter_id, possible=possible, was_reset=self.keys.was_reset)

    def restore(self) -> None:
        """Give the meter the lab's keys, tell the concentrator of them, and see that it gets in."""
        self.keys.restore()
        database = MeterDatabase(self.concentrator)
        database.await_active(self.meter_id)
        succeeded(self.deliver())

        def works(entry: dict[str, str]) -> bool:
            return all(entry.get(each.state) == str(KeyState.ACTIVATED.value) for each in CLIENTS.values())

        if not works(database.entry_once(self.meter_id, works)):
            raise Refused(
                "the meter has its old keys, and S24 does not show its clients as activated", database.evidence
            )
