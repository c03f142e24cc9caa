"""A meter's security setup object: its policy and its keys, changed so that the meter stays reachable."""

from dataclasses import replace
from typing import Literal, get_args

from meterbench.clients.association import Association
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.probing import Outcome, outcome_of
from meterbench.clients.safety.remedies import OldKey, OldPolicy, SameKey
from meterbench.protocols.dlms.data import Data, DataType, enum, octet_string
from meterbench.protocols.dlms.security import Keys, Protection
from meterbench.protocols.dlms.security_setup import (
    KeyId,
    key_transfer_parameter,
    policy_protection,
    policy_value,
    wrap_key,
    wrap_key_with_wrong_check,
)
from meterbench.protocols.dlms.services import ActionRequest, Reference, SetRequest
from meterbench.specs.interface_classes import interface_class
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import ObjectSpec, object_model
from meterbench.specs.vocabulary import Change

CLIENT = "management"
_UNDEFINED_KEY_ID = 200
Way = Literal["method", "attribute"]


class SecuritySetup:
    """That of the management client. `original` is the client as the lab describes it."""

    def __init__(self, meter: Meter, obis: Obis, version: int) -> None:
        usual = object_model("cosem")["security-setup"]
        self.spec = replace(usual, obis=obis, interface=interface_class(usual.interface.id, version))
        self.meter, self.version = meter, version
        self.original = meter.clients[CLIENT]

    def read(self, name: str) -> Data:
        reading = self.meter.client_named(CLIENT).read(self.spec.attribute(name))
        self.meter.last_exchange = reading.exchange
        return reading.value

    def policy(self) -> int:
        return self.read("security_policy").of(DataType.ENUM).integer

    def strengthen(self, protection: Protection) -> Outcome:
        self.meter.changes.require(Change.POLICY, "strengthening the security policy")
        warning = f'the security policy of {self.meter.id} may now be "{protection}" for good: declare it so'
        self.meter.changes.alters_for_good(warning)
        outcome = self._activate(policy_value(protection, self.version))
        if not outcome.refused:
            self.meter.clients[CLIENT] = replace(self.original, protection=protection)
        return outcome

    def weaken(self) -> Outcome:
        """Ask for no policy at all. A meter that agrees gets its policy back when the case ends."""
        self.preserve_policy()
        return self._activate(0)

    def change_policy(self, protection: Protection, way: Way, protected: bool = True) -> Outcome:
        """For a meter whose policy can go both ways. It is put back when the case ends."""
        self.preserve_policy()
        policy = policy_value(protection, self.version)
        outcome = self._activate(policy, way, protected)
        if not outcome.refused:
            self.meter.clients[CLIENT] = replace(self.original, protection=protection)
        return outcome

    def preserve_policy(self) -> None:
        self.meter.changes.require(Change.KEYS, "changing the security policy")
        remedy = OldPolicy(obis=str(self.spec.obis), version=self.version, policy=self.policy())
        self.meter.will_put_back(f"the security policy of {self.meter.id}", remedy)

    def put_back_policy(self, policy: int) -> None:
        for way in get_args(Way):
            if self.policy() != policy and not self._activate(policy, way).refused:
                protection = policy_protection(policy, self.version)
                if protection is not None:
                    self.meter.clients[CLIENT] = replace(self.original, protection=protection)
        if self.policy() != policy:
            raise Refused(f"the meter does not take back the policy {policy}")

    def wrapped_key(self, key_id: KeyId, key: bytes) -> tuple[Data, bytes]:
        """The parameter of a key transfer, and its secret part."""
        assert self.original.master_key is not None
        self.meter.will_send_key(key)
        wrapped = wrap_key(key, self.original.master_key)
        return key_transfer_parameter(key_id, wrapped), wrapped

    def preserve_other_key(self, key_id: KeyId, old: bytes, setup: ObjectSpec | None = None, client: str = "") -> None:
        """For a key that the management client does not use itself: `old` is sent again when the case ends.

        `client` is the one that gets in with it, and so shows that it is back.
        """
        obis = str((setup or self.spec).obis)
        what = f"the {key_id.words} key of {obis} in {self.meter.id}"
        self._preserve_key(what, OldKey(obis=obis, key_id=key_id, old=old.hex(), client=client))
        self.meter.changes.cannot_undo(f"{what} was replaced and put back, so its frame counter may have restarted")

    def preserve_master_key(self) -> None:
        """Before the spare key takes its place."""
        old, new = self.original.master_key, self.original.spare_key
        assert old is not None and new is not None
        remedy = OldKey(obis=str(self.spec.obis), key_id=KeyId.MASTER, old=old.hex(), new=new.hex())
        self._preserve_key(f"the master key of {self.meter.id}", remedy)

    def transfer(self, key_id: KeyId, key: bytes, setup: ObjectSpec | None = None) -> Outcome:
        changes, held = self.meter.changes, self.original
        changes.require(Change.KEYS, "transferring a key")
        if setup is None and key == {KeyId.MASTER: held.master_key, KeyId.BROADCAST: held.broadcast_key}.get(key_id):
            what = f"{self.meter.id} may have been sent the lab's {key_id.words} key, which it should have had"
            changes.in_case_of_crash(what, SameKey(device=self.meter.id, obis=str(self.spec.obis)))
        return self._invoke("key_transfer", *self.wrapped_key(key_id, key), setup=setup)

    def transfer_spare(self, key_id: KeyId, defect: str | None = None, stay: bool = False) -> Outcome:
        """Send the lab's spare key in place of one of the client's. The old key is put back when the case ends.

        With `stay` the association is left open.
        """
        master, spare = self.original.master_key, self.original.spare_key
        assert master is not None and spare is not None
        wrapped = (wrap_key_with_wrong_check if defect == "a wrong check value" else wrap_key)(spare, master)
        parameter = {
            None: key_transfer_parameter(key_id, wrapped),
            "a wrong check value": key_transfer_parameter(key_id, wrapped),
            "an unknown key id": key_transfer_parameter(_UNDEFINED_KEY_ID, wrapped),
            "a parameter of the wrong type": octet_string(wrapped),
        }[defect]
        changes, what = self.meter.changes, f"the {key_id.words} key of {self.meter.id}"
        old: bytes = getattr(self.original.keys, key_id.words)
        self._preserve_key(what, OldKey(obis=str(self.spec.obis), key_id=key_id, old=old.hex(), new=spare.hex()))
        self.meter.will_send_key(spare)
        outcome = self._invoke("key_transfer", parameter, wrapped, stay=stay)
        if not outcome.refused and defect is None:
            self.use(self.keys_with_spare(key_id))
            if key_id is KeyId.ENCRYPTION:
                changes.cannot_undo(f"{what} was replaced and put back, so the meter's own counter may have restarted")
        return outcome

    def keys_with_spare(self, key_id: KeyId) -> Keys:
        assert self.original.keys is not None and self.original.spare_key is not None
        return replace(self.original.keys, **{key_id.words: self.original.spare_key})

    def use(self, keys: Keys | None) -> None:
        self.meter.clients[CLIENT] = replace(self.original, keys=keys)

    def _preserve_key(self, what: str, remedy: OldKey) -> None:
        self.meter.changes.require(Change.KEYS, "transferring a key")
        self.meter.will_put_back(f"{what}, which may now be the lab's spare_key,", remedy)

    def _activate(self, policy: int, way: Way = "method", protected: bool = True) -> Outcome:
        client = self.meter.client_named(CLIENT)
        method, attribute = self.spec.method("security_activate"), self.spec.attribute("security_policy")
        if way == "method":
            plain, note = ActionRequest(client.next_invoke(), method, enum(policy)), f"ACTION {method}"
            return self._ask(client.association, plain.encode(), f"{note} (security_activate)", None, protected)
        written = SetRequest(client.next_invoke(), Reference(attribute), enum(policy))
        return self._ask(client.association, written.encode(), f"SET {attribute} (security_policy)", None, protected)

    def _invoke(
        self, name: str, parameter: Data, secret: bytes, setup: ObjectSpec | None = None, stay: bool = False
    ) -> Outcome:
        client, method = self.meter.client_named(CLIENT), (setup or self.spec).method(name)
        plain = ActionRequest(client.next_invoke(), method, parameter).encode()
        return self._ask(client.association, plain, f"ACTION {method} ({name})", secret, stay=stay)

    def _ask(
        self,
        association: Association,
        plain: bytes,
        note: str,
        secret: bytes | None,
        protected: bool = True,
        stay: bool = False,
    ) -> Outcome:
        request = association.protect(plain) if protected else plain
        try:
            return outcome_of(lambda: association.deciphered(association.exchange(request, note, secret, plain)))
        finally:
            # Meters differ on whether a change holds at once or from the next association, so this one uses no key.
            if not stay:
                association.release(protected=False)
