"""Mistakes in registering, listing and removing meters."""

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.meter_table import ManagedMeter
from meterbench.emulators.concentrator.meters.base_node import BaseNode
from meterbench.emulators.concentrator.meters.overview import Overview
from meterbench.emulators.concentrator.meters.registration import Identity, Registration
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.store import Store
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.registration_data import UNREADABLE
from meterbench.protocols.stg.statuses import ComStatus
from meterbench.specs.obis import Attribute


@fault("s24-zero-for-not-applicable")
class ZeroForNothing(Overview):
    """Writes 0, which means that keys are pending, for a meter without security."""

    def key_states(self, meter_id: str) -> dict[str, str]:
        return {name: state or "0" for name, state in super().key_states(meter_id).items()}


@fault("s24-date-of-registration")
class DateOfRegistration(Overview):
    """Gives a meter's registration as its last access."""

    def fields(self, meter: ManagedMeter, identity: Identity) -> dict[str, str]:
        return super().fields(meter, identity) | {"Date": self.dtc.timestamp(meter.registered_at)}


@fault("s24-technology-of-b38")
class CountsFromOne(Overview):
    """Numbers MeterComTech from 1, as B38 does, so that PRIME reads as GPRS."""

    def technology(self, meter: ManagedMeter, identity: Identity) -> int:
        return 1


@fault("s24-all-prime")
class AllPrime(Overview):
    """Gives every meter as one on the power line."""

    def technology(self, meter: ManagedMeter, identity: Identity) -> int:
        return 0


@fault("s24-worse-interface")
class WorseInterface(Overview):
    """Gives a meter with two interfaces the status of the worse one."""

    def overall(self, statuses: list[ComStatus]) -> ComStatus:
        return min(statuses)


@fault("s24-active-meters-only")
class ActiveInS24(Overview):
    """Leaves the meters in failure out of S24."""

    def listed(self) -> list[ManagedMeter]:
        return [meter for meter in super().listed() if meter.status is ComStatus.ACTIVE]


@fault("registration-data-as-text")
class DataAsText(Registration):
    """Writes the registration data as text, and not in hexadecimal."""

    def read_value(self, meter: Meter, attribute: Attribute) -> str:
        value = super().read_value(meter, attribute)
        return value if value == UNREADABLE else "".join(filter(str.isalnum, bytes.fromhex(value).decode("latin-1")))


@fault("unreadable-registration-data-empty")
class EmptyForError(Registration):
    """Leaves a value that it cannot read empty."""

    def read_value(self, meter: Meter, attribute: Attribute) -> str:
        return super().read_value(meter, attribute).replace(UNREADABLE, "")


@fault("registration-data-never-completed")
class ReadsOnce(Registration):
    """Does not read again what stands as ERROR."""

    def reconnected(self, meter_id: str) -> None:
        return


@fault("flexibility-not-read")
class AssumesNoFlexibility(Registration):
    """Takes every meter for one without flexible communications."""

    def is_flexible(self, meter: Meter) -> bool:
        return False


@fault("removed-meter-not-announced")
class RemembersRemoved(Registration):
    """Takes a removed meter back without an S15."""

    def meter_registered(self, meter_id: str) -> None:
        return


@fault("known-meter-announced-again")
class AnnouncesAgain(Registration):
    """Announces each meter whenever it connects."""

    def meter_status_changed(self, meter_id: str, old: ComStatus, new: ComStatus) -> None:
        if new is ComStatus.ACTIVE:
            self.meter_registered(meter_id)

    def booted(self) -> None:
        for meter in self.dtc.meters:
            self.meter_registered(meter.id)


@fault("s20-cut-at-num-meters")
class CutsS20(Registration):
    """Lists no more meters in S20 than NumMeters."""

    def is_listed(self, meter: ManagedMeter) -> bool:
        return super().is_listed(meter) and meter in list(self.dtc.meters)[: self.dtc.settings["NumMeters"]]


@fault("s20-active-meters-only")
class ActiveInS20(Registration):
    """Leaves a meter in temporary failure out of S20."""

    def is_listed(self, meter: ManagedMeter) -> bool:
        return meter.status is ComStatus.ACTIVE


@fault("s20-whole-database")
class AllInS20(Registration):
    """Lists every meter in S20, whatever its state and its keys."""

    def is_listed(self, meter: ManagedMeter) -> bool:
        return True


@fault("s20-time-of-report")
class TimeOfReport(Registration):
    """Gives the present time as that of a meter's registration."""

    def registered_at(self, meter_id: str) -> float:
        return self.dtc.clock.now()


@fault("s11-addresses-reversed")
class ReversesAddresses(BaseNode):
    """Writes the bytes of a node's address in reverse order."""

    def address_of(self, meter_id: str) -> str:
        return ":".join(reversed(super().address_of(meter_id).split(":")))


@fault("s11-whole-database")
class AllInS11(BaseNode):
    """Makes S11 from its database, with the meters that are disconnected."""

    def connected(self) -> list[str]:
        return [meter.id for meter in self.dtc.meters]


@fault("b06-needs-the-meter")
class RemovesReachable(Registration):
    """Removes only a meter that it can reach."""

    def remove(self, turn: Turn, record: Record) -> None:
        if not self.dtc.meters.on_line(turn.meter_id):
            raise MeterFailure(statuses.TEMPORARY_FAILURE)
        super().remove(turn, record)


@fault("b06-succeeds-for-any-id")
class RemovesAnything(Registration):
    """Reports success for the removal of any meter, even its own."""

    def remove(self, turn: Turn, record: Record) -> None:
        self.dtc.meters.remove(turn.meter_id)


@fault("b06-not-logged")
class RemovesSilently(Registration):
    """Logs no event for a removed meter."""

    def log_removal(self, meter_id: str) -> None:
        return


@fault("b06-keeps-readings")
class KeepsReadings(Store):
    """Keeps the readings of a removed meter."""

    def meter_removed(self, meter_id: str) -> None:
        return


@fault("intruder-stays-in-database")
class KeepsIntruder(BaseNode):
    """Keeps a known meter that was made an intruder."""

    def expel(self, address: str) -> None:
        return


@fault("intruder-registers-again")
class AdmitsIntruder(BaseNode):
    """Removes an intruder, and lets it register again."""

    def admits_meter(self, meter_id: str) -> bool:
        return True


@fault("former-intruder-kept-out")
class NeverForgives(BaseNode):
    """Takes an address out of S10, and still keeps its node out."""

    def exclude(self, address: str) -> None:
        self.intruders = [each for each in self.intruders if each != address]
