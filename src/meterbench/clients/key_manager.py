"""The bench as the key manager behind the head end: it makes the orders B31 and B32, and undoes them."""

import itertools
from collections.abc import Collection, Mapping

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.concentrator_lists import succeeded
from meterbench.clients.errors import Refused
from meterbench.clients.meter_database import MeterDatabase
from meterbench.clients.meter_keys import MeterKeys
from meterbench.clients.transaction import Transaction
from meterbench.protocols.dlms.security_setup import wrap_key, wrap_key_with_wrong_check
from meterbench.protocols.stg.key_orders import KeyState, Material, write_secrets
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_security import CLIENTS, GENERAL, MASTER_KEY, SHARED_KEYS, Secret, secrets_of
from meterbench.specs.vocabulary import Change

_FIRST_KEY_ID = 4_000_000_001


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
        changes.on_undo(self.keys.what, self._restore, self.keys.remedy())

    def new_values(self, secrets: Collection[Secret], purpose: str = "new") -> dict[Secret, bytes]:
        return {secret: self.keys.value_for(secret, purpose) for secret in secrets}

    def delivery(self, values: Mapping[Secret, bytes], owner: str, ahead: float = 0) -> Transaction:
        """A B31. An empty `owner` is the concentrator itself."""
        concentrator = self.concentrator
        secrets = {secret: Material(value, self._new_id(secret)) for secret, value in values.items()}
        fields = {"ActDate": concentrator.timestamp(concentrator.now() + ahead), "CntId": owner}
        return concentrator.order("B31", [Record("B31", fields, write_secrets(secrets))], change=Change.KEYS)

    def deliver(self, clients: Collection[str] = tuple(CLIENTS), ahead: float = 0) -> Transaction:
        """Tell the concentrator what the meter has."""
        values = {secret: self.keys.present[secret] for name in clients for secret in secrets_of(name)}
        return self.delivery(values, self.meter_id, ahead)

    def will_change_shared_keys(self) -> None:
        original = {key: self.keys.lab[key] for key in SHARED_KEYS}
        what = f"the broadcast keys of {self.concentrator.id}"
        self.concentrator.changes.on_undo(what, lambda: succeeded(self.delivery(original, "")))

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

    def _restore(self) -> None:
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
