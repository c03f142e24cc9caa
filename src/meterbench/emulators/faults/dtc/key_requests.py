"""Mistakes in holding, examining and asking for the keys of secure meters."""

from meterbench.clients.errors import DeviceError
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meters.registration import Registration
from meterbench.emulators.concentrator.order_window import OrderWindow
from meterbench.emulators.concentrator.security.examination import Examination
from meterbench.emulators.concentrator.security.key_delivery import KeyDelivery
from meterbench.emulators.concentrator.security.key_requests import KeyRequests
from meterbench.emulators.concentrator.security.key_store import KeyStore, SecureMeter
from meterbench.emulators.concentrator.work import Work
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg.key_orders import Delivered, KeyNeed, KeyState
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import ComStatus, MeterError, RequestStatus
from meterbench.specs.dtc_security import CLIENTS, GENERAL


@fault("s31-always-status-1")
class OneStatus(KeyRequests):
    """Says in each S31 that the keys are unknown."""

    def status(self, need: KeyNeed) -> int:
        return KeyNeed.KEYS_UNKNOWN.value


@fault("s31-without-key-ids")
class NoKeyIds(KeyRequests):
    """Does not list the keys that it holds."""

    def current_keys(self, secure: SecureMeter, client: str) -> list[Record]:
        return []


@fault("key-requests-given-up")
class GivesUp(KeyRequests):
    """Drops a request for keys after RetryFtp attempts, as any other report."""

    def pause_after(self, acknowledged: bool) -> float | None:
        return super().pause_after(acknowledged) if acknowledged else None


@fault("key-requests-not-repeated")
class AsksOnce(KeyRequests):
    """Waits for ever for the answer to a request that the head end has acknowledged."""

    def pause_after(self, acknowledged: bool) -> float | None:
        return None if acknowledged else super().pause_after(acknowledged)


@fault("p01-never-sent")
class NoOwnRequest(KeyRequests):
    """Starts without broadcast keys, and does not ask for them."""

    def own_request(self) -> list[Record]:
        return []


@fault("p02-never-sent")
class NoPasswordRequest(KeyRequests):
    """Does not ask for the optical passwords after an initialisation."""

    def ask_for_passwords(self, meter_id: str) -> Job[bool]:
        yield from ()
        return False


@fault("p03-never-sent")
class NoPublicKeyRequest(KeyRequests):
    """Does nothing when the operator asks for a firmware key."""

    def ask_for_public_keys(self) -> None:
        return


@fault("task-does-not-ask-for-keys")
class SkipsSilently(KeyRequests):
    """Leaves a meter without keys out of a task, and sends no S31."""

    def excludes(self, meter_id: str, task: str, report: str) -> bool:
        return not self.store.works(meter_id, GENERAL)


@fault("task-needs-broadcast-client")
class NeedsBothClients(KeyRequests):
    """Leaves a meter out of its tasks until both secure clients work."""

    def excludes(self, meter_id: str, task: str, report: str) -> bool:
        return super().excludes(meter_id, task, report) or not self.store.has_finished_with(meter_id)


@fault("key-commands-do-nothing")
class IdleCommands(KeyRequests):
    """Reports success for T06, T09 and T11, which it has not implemented."""

    def forget_keys(self, work: Work) -> RequestStatus:
        return RequestStatus.SUCCESS

    remove_pending = ask_again = forget_keys


@fault("t09-removes-all")
class RemovesAllOnT09(KeyRequests):
    """Takes T09 for T08, and removes every meter."""

    def remove_pending(self, work: Work) -> RequestStatus:
        return self.dtc.meters.clear_all(work)


@fault("b06-keeps-keys")
class KeepsKeys(KeyStore):
    """Keeps the keys of a removed meter."""

    def meter_removed(self, meter_id: str) -> None:
        return


@fault("pending-keys-as-wrong")
class NoPendingState(KeyStore):
    """Has one state for keys that are pending and for keys that are wrong."""

    def state_for(self, need: KeyNeed | None) -> KeyState:
        state = super().state_for(need)
        return KeyState.KEY_WRONG if state is KeyState.KEY_PENDING else state


@fault("secure-meter-announced-at-once")
class AnnouncesEarly(Registration):
    """Announces a secure meter before it has the keys to read it."""

    def is_ready(self, meter_id: str) -> bool:
        return True


@fault("key-reset-unnoticed")
class DeafToResets(Examination):
    """Passes a meter's security event on, and never reads a known meter's policy again."""

    def association_failed(self, meter_id: str, failure: DeviceError) -> MeterError | None:
        return None

    def meter_event(self, meter_id: str, group: int, code: int) -> None:
        return


@fault("wrong-keys-unnoticed")
class KeepsTrying(Examination):
    """Reports each refused association, and never asks for keys."""

    def association_failed(self, meter_id: str, failure: DeviceError) -> MeterError | None:
        return None


@fault("s31-at-first-registration-only")
class AsksAtFirstSight(Examination):
    """Does not ask for keys again when a meter that lacks them reconnects."""

    def meter_status_changed(self, meter_id: str, old: ComStatus, new: ComStatus) -> None:
        return


@fault("new-meter-taken-for-plain")
class AssumesPlain(Examination):
    """Takes a meter for which it has no keys for one without security, and does not read its policy."""

    def policies(self, meter_id: str) -> dict[str, int | None]:
        return super().policies(meter_id) if meter_id in self.dtc.part(KeyStore).meters else dict.fromkeys(CLIENTS)


@fault("b31-keys-not-stored")
class DropsKeys(KeyDelivery):
    """Reports success for a B31, and does not store its keys."""

    def take_for_meter(self, meter_id: str, secrets: Delivered) -> None:
        return


@fault("p05-never-sent")
class NoBroadcastConfirmation(KeyDelivery):
    """Takes its broadcast keys without a P05."""

    def confirm(self, work: Work, secrets: Delivered) -> Job[object]:
        yield from ()
        return None


@fault("broadcast-keys-not-spread")
class KeepsBroadcastKeys(KeyDelivery):
    """Takes new broadcast keys, and does not ask for them for its meters."""

    def spread(self) -> None:
        return


@fault("b31-date-not-checked")
class NoDeliveryWindow(OrderWindow):
    """Does not look at the ActDate of a B31."""

    def is_open(self, order: Record) -> bool:
        return order.tag == "B31" or super().is_open(order)
