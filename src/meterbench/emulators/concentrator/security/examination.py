"""Finds out whether a meter is secure, and whether the keys for it work (13.1)."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from meterbench.clients.changes import Changes
from meterbench.clients.errors import DeviceError
from meterbench.clients.meter import Meter
from meterbench.clients.secure_clients import SECURED, SecureClients
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.meters.registration import Registration
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.security.key_requests import KeyRequests
from meterbench.emulators.concentrator.security.key_store import KeyStore, SecureMeter
from meterbench.protocols.dlms.acse import UserDiagnostic
from meterbench.protocols.dlms.data import WrongType
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.key_orders import KeyNeed
from meterbench.protocols.stg.statuses import ComStatus, MeterError
from meterbench.specs.dtc_security import BROADCAST, CLIENTS, GENERAL, SHARED_KEYS
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError

_Result = TypeVar("_Result")
_SECURITY_EVENTS = 8


class Examination(Part):
    def meter_registered(self, meter_id: str) -> None:
        self.dtc.jobs.soon(lambda: self.follow_up(meter_id))

    def meter_status_changed(self, meter_id: str, old: ComStatus, new: ComStatus) -> None:
        if new is ComStatus.ACTIVE and not self.dtc.part(KeyStore).has_finished_with(meter_id):
            self.dtc.jobs.soon(lambda: self.follow_up(meter_id))

    def booted(self) -> None:
        for meter in self.dtc.meters:
            self.meter_status_changed(meter.id, meter.status, meter.status)

    def meter_event(self, meter_id: str, group: int, code: int) -> None:
        if group == _SECURITY_EVENTS:
            self.follow_up(meter_id)

    def association_failed(self, meter_id: str, failure: DeviceError) -> MeterError | None:
        if meter_id in self.dtc.part(KeyStore).meters:
            self.follow_up(meter_id)
        return None

    def bars_access(self, meter_id: str) -> MeterError | None:
        """Whoever wants a new meter first has it examined."""
        store = self.dtc.part(KeyStore)
        if meter_id in store.unexamined:
            with suppress(MeterFailure):
                self.examine(meter_id)
        return store.bars_access(meter_id)

    def follow_up(self, meter_id: str) -> None:
        """Ask for the keys that are missing, and let a meter that can be read be announced."""
        if meter_id in self.dtc.meters:
            with suppress(MeterFailure):
                self.examine(meter_id)
                self.dtc.part(KeyRequests).ask_for(meter_id)
                self.dtc.jobs.start(self.dtc.part(Registration).welcome(meter_id))

    def converse(self, meter_id: str, work: Callable[[Meter], _Result]) -> _Result:
        """With the keys as they are held now, whatever their state."""
        if not self.dtc.meters.can_call(meter_id):
            raise MeterFailure(statuses.TEMPORARY_FAILURE)
        meter = Meter(self.dtc.downlink.access(meter_id), Changes(Change), meter_id)
        try:
            return work(meter)
        except LinkError as silence:
            raise MeterFailure(statuses.TEMPORARY_FAILURE) from silence
        except (DeviceError, WrongType) as flaw:
            raise MeterFailure(statuses.COSEM_ERROR) from flaw
        finally:
            meter.close()

    def policies(self, meter_id: str) -> dict[str, int | None]:
        return self.converse(meter_id, lambda meter: {name: SecureClients(meter).policy(name) for name in CLIENTS})

    def examine(self, meter_id: str) -> SecureMeter | None:
        store, policies = self.dtc.part(KeyStore), self.policies(meter_id)
        store.unexamined.discard(meter_id)
        if policies[GENERAL] is None:
            return None
        secure = store.meters.setdefault(meter_id, SecureMeter())
        for client, policy in policies.items():
            secure.needs.pop(client, None)
            if (need := self.need_of(meter_id, secure, client, policy)) is not None:
                secure.needs[client] = need
        return secure

    def need_of(self, meter_id: str, secure: SecureMeter, client: str, policy: int | None) -> KeyNeed | None:
        if policy != SECURED:
            return KeyNeed.KEYS_RESET
        if not secure.has_keys(client):
            return KeyNeed.KEYS_UNKNOWN
        if (refusal := self.converse(meter_id, lambda meter: self.refusal_of(meter, client))) is not None:
            return refusal
        return KeyNeed.BROADCAST_KEYS if client == BROADCAST and not self.shares_broadcast_keys(secure) else None

    def shares_broadcast_keys(self, secure: SecureMeter) -> bool:
        own = self.dtc.part(KeyStore).broadcast_keys
        return not own or all(key in secure.held and secure.held[key].value == own[key].value for key in SHARED_KEYS)

    def refusal_of(self, meter: Meter, client: str) -> KeyNeed | None:
        association = meter.connect(client).association
        try:
            response = association.request()
        except DeviceError:
            return KeyNeed.WRONG_KEYS
        if association.accepted:
            return None
        return (
            KeyNeed.WRONG_PASSWORD
            if response.diagnostic is UserDiagnostic.AUTHENTICATION_FAILURE
            else KeyNeed.WRONG_KEYS
        )
