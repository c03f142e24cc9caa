"""Mistakes in the orders that change a secure meter: B32, and D01 to D03."""

from contextlib import suppress

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.order_window import OrderWindow
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.security.key_store import KeyStore, SecureMeter
from meterbench.emulators.concentrator.security.key_updates import KeyUpdates, partly
from meterbench.emulators.concentrator.security.secure_settings import SecureSettings
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.dlms.data import Data, octet_string
from meterbench.protocols.dlms.security import TAG_SIZE
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.key_orders import Delivered, Material
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import MeterError
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_security import GENERAL, Secret, confirmation_fields, secret_of
from meterbench.specs.obis import Attribute, Obis


def _nothing(result: bool) -> Job[bool]:
    yield from ()
    return result


@fault("b32-keys-not-given")
class StoresOnly(KeyUpdates):
    """Reports the keys as changed, and neither gives them to the meter nor uses them."""

    def change(self, turn: Turn, secret: Secret, material: Material) -> Job[bool]:
        return _nothing(True)

    def remember(self, meter_id: str, secret: Secret, material: Material) -> None:
        return


@fault("b32-new-keys-not-kept")
class ForgetsNewKeys(KeyUpdates):
    """Gives the meter its new keys, and goes on using the old ones."""

    def remember(self, meter_id: str, secret: Secret, material: Material) -> None:
        return


@fault("b32-empty-secret-written")
class WritesEmptySecret(KeyUpdates):
    """Takes an empty Secret for a change of password too."""

    def apply(self, turn: Turn, secrets: Delivered, to_activate: list[str], changed: list[Secret]) -> Job[None]:
        password = secret_of(GENERAL, "password")
        held = self.dtc.part(KeyStore).meters[turn.meter_id].held[password]
        return super().apply(turn, {password: held, **secrets}, to_activate, changed)


@fault("b32-first-keys-for-all")
class OneRecordForAll(KeyUpdates):
    """Gives every meter of an order the keys of the first."""

    _first: Record | None = None

    def update(self, turn: Turn, record: Record) -> Job[None]:
        self._first = self._first or record
        return super().update(turn, self._first)


@fault("b32-content-not-checked")
class TakesAnyContent(KeyUpdates):
    """Executes a B32 that lacks the keys which must come with it."""

    def proves_master_key(self, secrets: Delivered) -> bool:
        return True

    def can_initialise(self, secrets: Delivered) -> bool:
        return True


@fault("b32-dates-not-checked")
class NoKeyWindow(OrderWindow):
    """Does not look at the dates of a B32."""

    def is_open(self, order: Record) -> bool:
        return order.tag == "B32" or super().is_open(order)


@fault("b32-one-error-code")
class OneErrorCode(KeyUpdates):
    """Reports any key that the meter refuses as a rejected write."""

    def refused(self, secret: Secret) -> None:
        raise partly(statuses.REJECTED_BY_METER)


@fault("b32-goes-on-after-failure")
class GoesOn(KeyUpdates):
    """Gives the meter the other keys after one has failed."""

    def refused(self, secret: Secret) -> None:
        return


@fault("b32-lost-report-unnoticed")
class IgnoresLostReport(KeyUpdates):
    """Reports success although the head end did not get P04."""

    def counts_as_reported(self, delivered: bool) -> bool:
        return True


@fault("failed-association-as-timeout")
class RefusalAsSilence(KeyUpdates):
    """Reports a meter that refuses the association as one that does not answer."""

    def no_association(self) -> MeterFailure:
        return MeterFailure(statuses.TEMPORARY_FAILURE)


@fault("security-never-activated")
class NeverActivates(KeyUpdates):
    """Gives a meter at policy 0 its keys, and leaves it at policy 0."""

    def activate(self, turn: Turn, client: str) -> Job[None]:
        yield from ()


@fault("activation-not-checked")
class AssumesActivation(KeyUpdates):
    """Asks the meter to activate its security, and does not look at the result."""

    def activate(self, turn: Turn, client: str) -> Job[None]:
        with suppress(MeterFailure):
            yield from super().activate(turn, client)


@fault("p04-bits-reversed")
class ReversesBits(KeyUpdates):
    """Writes the bit fields of P04 with bit 0 first."""

    def confirm(self, turn: Turn, changed: list[Secret]) -> Job[bool]:
        fields = {name: bits[::-1] for name, bits in confirmation_fields(changed).items()}
        return turn.send("P04", [Record("P04", {"Fh": self.dtc.timestamp(), **fields})])


@fault("p04-not-sent-after-failure")
class SilentOnFailure(KeyUpdates):
    """Sends P04 only when all keys were changed."""

    def confirm_after_failure(self, turn: Turn, changed: list[Secret]) -> Job[bool]:
        return _nothing(False)


@fault("s32-never-sent")
class NoAccessReport(KeyUpdates):
    """Ends a B32 without an S32."""

    def show_access(self, turn: Turn) -> Job[bool]:
        return _nothing(True)


@fault("b32-plain-meter-as-unknown")
class PlainAsUnknown(KeyUpdates):
    """Reports a meter without security as one that is not in its database."""

    def find_secure(self, meter_id: str) -> SecureMeter:
        if meter_id not in self.dtc.part(KeyStore).meters:
            raise MeterFailure(statuses.UNKNOWN_METER)
        return super().find_secure(meter_id)


@fault("b32-trusts-database")
class TrustsDatabase(KeyUpdates):
    """Reads only the clock of a meter that it holds for one without security, and refuses the B32."""

    def find_secure(self, meter_id: str) -> SecureMeter:
        if meter_id not in self.dtc.part(KeyStore).meters:
            self.dtc.downlink.attempt(meter_id, Meter.time)
            raise MeterFailure(statuses.COSEM_ERROR)
        return super().find_secure(meter_id)


@fault("d01-clients-mixed-up")
class MixesClients(SecureSettings):
    """Writes the reading client's password to the management client, and the reverse."""

    def client_of(self, field: str) -> str:
        return super().client_of({"LLSRead": "LLSMng", "LLSMng": "LLSRead"}.get(field, field))


@fault("d02-tag-left-out")
class DropsTag(SecureSettings):
    """Writes the firmware key without its authentication tag."""

    def write(self, meter: Meter, attribute: Attribute, value: Data) -> None:
        is_key = attribute == METER_OBJECTS["firmware-key"].value
        super().write(meter, attribute, octet_string(value.octets[:-TAG_SIZE]) if is_key else value)


@fault("d03-current-session-only")
class WritesCurrentSession(SecureSettings):
    """Writes the timeouts of the current association, which are the next objects, and not the lasting ones."""

    def timeout_of(self, field: str) -> Attribute:
        attribute = super().timeout_of(field)
        return attribute._replace(obis=Obis([*attribute.obis[:4], attribute.obis[4] + 1, attribute.obis[5]]))


@fault("secure-order-errors-unspecified")
class UnspecifiedErrors(SecureSettings):
    """Reports each failure of D01, D02 or D03 as an unspecified error of the meter."""

    def failure_for(self, error: MeterError) -> MeterFailure:
        return partly(statuses.COSEM_ERROR)


@fault("secure-order-not-read-back")
class TrustsWrites(SecureSettings):
    """Reports success for a write that the meter does not show."""

    def require_confirmed(self, confirmed: bool) -> None:
        return


@fault("secure-order-lost-report-unnoticed")
class IgnoresLostConfirmation(SecureSettings):
    """Reports success although the head end did not get P06 or P07."""

    def require_delivered(self, delivered: bool) -> None:
        return
