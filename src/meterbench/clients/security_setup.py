"""A meter's security setup object: its policy and its keys, changed so that the meter stays reachable."""

from contextlib import suppress
from dataclasses import replace
from typing import Literal

from meterbench.clients.association import Association
from meterbench.clients.errors import DeviceError, Refused
from meterbench.clients.meter import Meter
from meterbench.clients.probing import Outcome, outcome_of
from meterbench.clients.safety.remedies import OldKey, OldPolicy
from meterbench.protocols.dlms.data import Data, DataType, enum, octet_string
from meterbench.protocols.dlms.security import Keys, Protection
from meterbench.protocols.dlms.security_setup import (
    KeyId,
    key_transfer_parameter,
    policy_value,
    wrap_key,
    wrap_key_with_wrong_check,
)
from meterbench.protocols.dlms.services import ActionRequest, Reference, SetRequest
from meterbench.specs.interface_classes import interface_class
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import ObjectSpec, object_model
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError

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
        self.meter.changes.cannot_undo(warning)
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
        before = self.policy()

        def restore() -> None:
            if not self._opens_with(self.original.keys):
                self.meter.clients[CLIENT] = replace(self.original, protection=Protection.NONE)
            if self.policy() != before and self._activate(before).refused:
                self._activate(before, "attribute")
            self.use(self.original.keys)
            if self.policy() != before:
                raise Refused("the meter does not take its old policy back")

        self.meter.changes.require(Change.KEYS, "changing the security policy")
        remedy = OldPolicy(device=self.meter.id, obis=str(self.spec.obis), version=self.version, policy=before)
        self.meter.changes.on_undo(f"the security policy of {self.meter.id}", restore, remedy)

    def wrapped_key(self, key_id: KeyId, key: bytes) -> tuple[Data, bytes]:
        """The parameter of a key transfer, and its secret part."""
        assert self.original.master_key is not None
        self.meter.will_send_key(key)
        wrapped = wrap_key(key, self.original.master_key)
        return key_transfer_parameter(key_id, wrapped), wrapped

    def preserve_other_key(self, key_id: KeyId, old: bytes, setup: ObjectSpec | None = None) -> None:
        """For a key that the management client does not use itself: `old` is sent again when the case ends."""

        def restore() -> None:
            self.meter.close()
            if (outcome := self.transfer(key_id, old, setup)).refused:
                raise Refused(f"the old key got {outcome.text}")

        what = f"the {key_id.words} key of {(setup or self.spec).obis} in {self.meter.id}"
        self.meter.changes.require(Change.KEYS, "transferring a key")
        remedy = OldKey(device=self.meter.id, obis=str((setup or self.spec).obis), key_id=key_id, old=old.hex())
        self.meter.changes.on_undo(f"{what}, which may now be the lab's spare_key,", restore, remedy)
        self.meter.changes.cannot_undo(f"{what} was replaced and put back, so its frame counter may have restarted")

    def transfer(self, key_id: KeyId, key: bytes, setup: ObjectSpec | None = None) -> Outcome:
        self.meter.changes.require(Change.KEYS, "transferring a key")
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
        changes.require(Change.KEYS, "transferring a key")
        old: bytes = getattr(self.original.keys, key_id.words)
        remedy = OldKey(device=self.meter.id, obis=str(self.spec.obis), key_id=key_id, old=old.hex(), new=spare.hex())
        changes.on_undo(f"{what}, which may now be the lab's spare_key,", lambda: self._restore(key_id), remedy)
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

    def _restore(self, key_id: KeyId) -> None:
        original, master = self.original.keys, self.original.master_key
        assert original is not None and master is not None
        expected_changed = self.meter.clients[CLIENT].keys != original
        if not expected_changed and self._opens_with(original):
            return
        if self._opens_with(self.keys_with_spare(key_id)):
            wrapped = wrap_key(getattr(original, key_id.words), master)
            # Whatever the answer, the next association shows which key the meter has.
            with suppress(DeviceError):
                self._invoke("key_transfer", key_transfer_parameter(key_id, wrapped), wrapped)
        # This also lifts the meter's receive counter above all that the bench has used under the old key.
        if not self._opens_with(original):
            raise Refused("the meter does not accept the old key")

    def _opens_with(self, keys: Keys | None) -> bool:
        self.use(keys)
        with suppress(DeviceError, LinkError):
            self.meter.associate(CLIENT)
            return True
        return False
