"""Faults in S27 and in the reports' form, and a meter that makes S27 fail."""

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.collector import Collector
from meterbench.emulators.concentrator.downlink import Retries
from meterbench.emulators.concentrator.meter_data.conversions import Scale
from meterbench.emulators.concentrator.meter_data.field_access import FieldAccess
from meterbench.emulators.concentrator.reports import ReportMaker
from meterbench.emulators.concentrator.requests import Requests
from meterbench.emulators.concentrator.uplink import Uplink
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.billing_profiles import BillingScripts
from meterbench.emulators.meter.objects import Denied
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.profile import Row
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.stg.messages import Message, Record
from meterbench.specs.dtc import RESET_CONTRACT_1
from meterbench.specs.dtc_fields import FlexibleProfile
from meterbench.specs.obis import Attribute


@fault("billing-reset-refused")
class ResetRefused(BillingScripts):
    """Refuses the script that ends the billing period."""

    def do_execute(self, value: Data | None) -> None:
        raise Denied(AccessResult.TEMPORARY_FAILURE)


@fault("s27-reads-before-reset")
class ReadsBeforeReset(ReportMaker):
    """Reads the billing buffer, and ends the billing period afterwards."""

    def current_billing(self, meter: Meter) -> list[Record]:
        try:
            return self.newest_billing(meter, "S27", self.profiles("S27"))
        finally:
            self.end_billing_period(meter)


@fault("s27-resets-contract-1-only")
class ResetsOneContract(ReportMaker):
    """Runs script 1 in place of script 7."""

    reset_script = RESET_CONTRACT_1


@fault("s27-takes-oldest-entry")
class TakesOldest(ReportMaker):
    """Reports the first billing entry of the last hour, and not the one just made."""

    def current_entry(self, rows: list[Row]) -> Row:
        return rows[0]


@fault("s27-includes-contract-2")
class IncludesContract2(ReportMaker):
    """Puts contract 2 into S27 as well."""

    def profiles(self, report: str) -> tuple[FlexibleProfile, ...]:
        return super().profiles("S04" if report == "S27" else report)


@fault("reports-ignore-scaler")
class IgnoresScaler(FieldAccess):
    """Takes each register to count in whole units, whatever its scaler."""

    def scale(self, meter: Meter, attribute: Attribute) -> Scale:
        return super().scale(meter, attribute)._replace(scaler=0)


@fault("configuration-always-read")
class AlwaysReads(Collector):
    """Reads a profile's configuration every time, even in DataCollectMode 0."""

    def rereads_configuration(self) -> bool:
        return True


@fault("configuration-never-reread")
class NeverRereads(Collector):
    """Trusts the configuration that it knows, even in DataCollectMode 1."""

    def rereads_configuration(self) -> bool:
        return False


@fault("s27-retries-when-synchronous")
class RetriesSynchronous(Requests):
    """Retries a silent meter while the head end waits."""

    def synchronous_retries(self) -> Retries:
        return self.retries()


@fault("report-leaves-out-failed-meter")
class LeavesOutFailed(Requests):
    """Leaves a meter that did not answer out of the report."""

    def message(self, report: str, request_id: int, parts: list[Collected]) -> Message:
        return super().message(report, request_id, [each for each in parts if not each.error])


@fault("report-copies-scanned-names")
class ScannedNames(Uplink):
    """Spells the field AIa with a small L, as the scanned specification seems to."""

    def encode(self, report: Message) -> bytes:
        return super().encode(report).replace(b" AIa=", b" Ala=")


@fault("report-has-old-version")
class OldVersion(Uplink):
    """Marks its S27 as version 3.1.c."""

    def encode(self, report: Message) -> bytes:
        content = super().encode(report)
        return content.replace(report.version.encode(), b"3.1.c") if report.name == "S27" else content
