"""B32: new keys and passwords for a meter, and the activation of its security (10.1, 16.6.1 to 16.6.5)."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from meterbench.clients.errors import DeviceError
from meterbench.clients.meter import Meter
from meterbench.clients.secure_clients import SECURED, SecureClients
from meterbench.emulators.concentrator.delivery import Delivery
from meterbench.emulators.concentrator.downlink import MeterFailure, RetryWait
from meterbench.emulators.concentrator.events.log import EventLog
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meters.registration import Registration
from meterbench.emulators.concentrator.order_window import OrderWindow
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, meter_order
from meterbench.emulators.concentrator.security.examination import Examination
from meterbench.emulators.concentrator.security.key_delivery import well_formed_secrets
from meterbench.emulators.concentrator.security.key_requests import KeyRequests
from meterbench.emulators.concentrator.security.key_store import KeyStore, SecureMeter
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.key_orders import Delivered, KeyNeed, Material
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import MeterError, MeterStatus
from meterbench.specs.dtc_security import CLIENTS, GENERAL, MASTER_KEY, SECRETS, Secret, confirmation_fields, secret_of

_Result = TypeVar("_Result")
_METER_ERRORS = 3
_ACTIVATION_FAILED = MeterError(_METER_ERRORS, 12)


def partly(error: MeterError) -> MeterFailure:
    """The tables of 16.6 give each error of the meter with MeterStatus 3."""
    return MeterFailure(error, MeterStatus.PARTIALLY_APPLIED if error.category == _METER_ERRORS else MeterStatus.ERROR)


def _has_both_keys(secrets: Delivered, client: str) -> bool:
    return all(secret_of(client, kind) in secrets for kind in ("encryption", "authentication"))


class KeyUpdates(Part):
    @meter_order("B32")
    def update(self, turn: Turn, record: Record) -> Job[None]:
        secrets = well_formed_secrets(record)
        if not secrets or not self.proves_master_key(secrets):
            raise MeterFailure(statuses.DATA_ERROR)
        secure = yield from self.retried(turn, lambda: self.find_secure(turn.meter_id))
        to_activate = [name for name in CLIENTS if secure.needs.get(name) is KeyNeed.KEYS_RESET]
        if GENERAL in to_activate and not self.can_initialise(secrets):
            raise MeterFailure(statuses.DATA_ERROR)
        if secure.needs.get(GENERAL) is KeyNeed.KEYS_UNKNOWN:
            raise MeterFailure(self.dtc.part(KeyStore).obstacle(turn.meter_id, GENERAL))
        changed: list[Secret] = []
        try:
            yield from self.apply(turn, secrets, to_activate, changed)
        except MeterFailure:
            yield from self.confirm_after_failure(turn, changed)
            raise
        finally:
            self.dtc.jobs.start(self.afterwards(turn, GENERAL in to_activate))
        delivered = yield from self.confirm(turn, changed)
        delivered &= yield from self.show_access(turn)
        if not self.counts_as_reported(delivered):
            raise MeterFailure(None, MeterStatus.REPORT_MISSING)

    def proves_master_key(self, secrets: Delivered) -> bool:
        return MASTER_KEY not in secrets or secret_of(GENERAL, "encryption") in secrets

    def can_initialise(self, secrets: Delivered) -> bool:
        return _has_both_keys(secrets, GENERAL)

    def counts_as_reported(self, delivered: bool) -> bool:
        return delivered

    def find_secure(self, meter_id: str) -> SecureMeter:
        if (secure := self.dtc.part(Examination).examine(meter_id)) is None:
            raise MeterFailure(statuses.COSEM_ERROR)
        return secure

    def apply(self, turn: Turn, secrets: Delivered, to_activate: list[str], changed: list[Secret]) -> Job[None]:
        """The master key goes first, since it wraps the others."""
        for client in CLIENTS:
            for secret in [each for each in SECRETS.values() if each.client == client and each in secrets]:
                if (yield from self.change(turn, secret, secrets[secret])):
                    changed.append(secret)
                    self.remember(turn.meter_id, secret, secrets[secret])
                else:
                    self.refused(secret)
            if client in to_activate and _has_both_keys(secrets, client):
                yield from self.activate(turn, client)

    def change(self, turn: Turn, secret: Secret, material: Material) -> Job[bool]:
        return self.as_general(turn, lambda clients: clients.change(secret, material.value, material.wrapped))

    def remember(self, meter_id: str, secret: Secret, material: Material) -> None:
        self.dtc.part(KeyStore).keep(meter_id, {secret: material})

    def refused(self, secret: Secret) -> None:
        raise partly(MeterError(_METER_ERRORS, secret.error))

    def activate(self, turn: Turn, client: str) -> Job[None]:
        if not (yield from self.as_general(turn, lambda clients: clients.activate(client))):
            raise partly(_ACTIVATION_FAILED)
        policies = yield from self.retried(turn, lambda: self.dtc.part(Examination).policies(turn.meter_id))
        if policies[client] != SECURED:
            raise partly(statuses.NOT_CONFIRMED)
        self.dtc.part(KeyStore).meters[turn.meter_id].needs.pop(client, None)

    def confirm(self, turn: Turn, changed: list[Secret]) -> Job[bool]:
        return turn.send("P04", [Record("P04", {"Fh": self.dtc.timestamp(), **confirmation_fields(changed)})])

    def confirm_after_failure(self, turn: Turn, changed: list[Secret]) -> Job[bool]:
        return self.confirm(turn, changed)

    def show_access(self, turn: Turn) -> Job[bool]:
        """S32, once an association under the new keys has worked."""
        dtc, registration = self.dtc, self.dtc.part(Registration)
        yield dtc.orders.check_delay()
        yield from self.as_general(turn, lambda clients: None)
        yield from registration.known(turn.meter_id)
        record = dtc.part(EventLog).record("S32", registration.event(turn.meter_id))
        record.fields["Fh"] = dtc.timestamp()
        return (
            yield from dtc.part(Delivery).send(turn.work, Message("S32", turn.work.to.request_id, dtc.id, [record]))
        )

    def afterwards(self, turn: Turn, initialising: bool) -> Job[None]:
        dtc = self.dtc
        yield from dtc.jobs.until(lambda: turn.work not in dtc.queue.works)
        dtc.part(Examination).follow_up(turn.meter_id)
        if initialising and turn.meter_id in dtc.meters and dtc.part(KeyStore).works(turn.meter_id, GENERAL):
            yield from dtc.part(KeyRequests).ask_for_passwords(turn.meter_id)

    def as_general(self, turn: Turn, work: Callable[[SecureClients], _Result]) -> Job[_Result]:
        def associated(meter: Meter) -> _Result:
            with suppress(DeviceError):
                meter.associate(GENERAL)
                return work(SecureClients(meter))
            raise self.no_association()

        return self.retried(turn, lambda: self.dtc.part(Examination).converse(turn.meter_id, associated))

    def no_association(self) -> MeterFailure:
        return partly(statuses.AUTHENTICATION_FAILURE)

    def retried(self, turn: Turn, attempt: Callable[[], _Result]) -> Job[_Result]:
        """As the downlink does it, but also for a meter whose keys are pending or wrong."""
        count, interval = self.dtc.orders.retries()
        for number in range(count + 1):
            if number:
                yield RetryWait(interval)
                if not self.dtc.part(OrderWindow).is_open_at_retry(turn.record):
                    raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)
            if (error := self.dtc.downlink.obstacle(turn.meter_id)) in (
                statuses.UNKNOWN_METER,
                statuses.PERMANENT_FAILURE,
            ):
                raise MeterFailure(error)
            try:
                return attempt()
            except MeterFailure as failure:
                if failure.error != statuses.TEMPORARY_FAILURE:
                    raise
        raise MeterFailure(statuses.TEMPORARY_FAILURE)
