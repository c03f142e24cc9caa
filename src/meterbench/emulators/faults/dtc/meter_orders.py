"""Faults in the orders that change settings, and in how an order ends."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.delivery import Delivery
from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_data.conversions import Conversions, Scale
from meterbench.emulators.concentrator.meter_data.execution import Check, Execution, Outcome, Step
from meterbench.emulators.concentrator.meter_data.lighting import Lighting
from meterbench.emulators.concentrator.meter_data.setting_orders import SettingOrders
from meterbench.emulators.concentrator.orders import Orders, Turn
from meterbench.emulators.concentrator.work import Requester, Work
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import MeterStatus, RequestStatus
from meterbench.specs.dtc_fields import (
    LIGHTING_OUTPUTS,
    MeterField,
    fields_of,
)
from meterbench.specs.obis import Attribute


@fault("orders-ignore-scaler")
class OrdersIgnoreScaler(Conversions):
    """Writes a number as it stands in the order, whatever the register's scaler."""

    def value(self, field: MeterField, text: str, like: Data, scale: Scale) -> Data:
        return super().value(field, text, like, Scale())


@fault("orders-drop-sign")
class DropsSign(Conversions):
    """Writes a negative number as a positive one."""

    def amount(self, amount: Decimal, kind: DataType) -> Data:
        return super().amount(abs(amount), kind)


@fault("hexadecimal-written-as-text")
class HexadecimalAsText(Conversions):
    """Writes the hexadecimal digits of an octet-string to the meter, and not its bytes."""

    def value(self, field: MeterField, text: str, like: Data, scale: Scale) -> Data:
        as_text = field.form == "hex" and field.name != "HanAcs"
        return super().value(replace(field, form="text") if as_text else field, text, like, scale)


@fault("summer-time-ignored-in-orders")
class IgnoresSummerTime(Conversions):
    """Takes each timestamp of an order for winter time."""

    def value(self, field: MeterField, text: str, like: Data, scale: Scale) -> Data:
        return super().value(field, text[:-1] + "W" if field.form == "time" else text, like, scale)


@fault("order-fields-swapped")
class FieldsSwapped(SettingOrders):
    """Has two rows of each order's table mixed up, such as Usag and Uswell."""

    def field(self, order: str, name: str) -> MeterField:
        pairs = {
            "Usag": "Uswell",
            "ScrollDispTime": "AutoScrollTimeOut",
            "Per": "DemandIntP",
            "SerialSpd": "HanSpd",
            "SponEventMask32": "SponEventMask31",
            "ICPtcQ": "ICPtcK",
            "PLVminPTh": "PLfaultPTh",
            "T2": "T3",
        }
        return super().field(order, (pairs | {other: one for one, other in pairs.items()}).get(name, name))


@fault("passwords-all-go-to-reading-client")
class OnePassword(SettingOrders):
    """Writes each password to the association of the reading client."""

    def set_password(self, field: MeterField, password: bytes, meter: Meter) -> Check:
        return super().set_password(replace(field, attribute=fields_of("B09")["Clec"].attribute), password, meter)


@fault("password-written-in-hexadecimal")
class PasswordInHexadecimal(SettingOrders):
    """Writes the hexadecimal digits of a password in place of its letters."""

    def set_password(self, field: MeterField, password: bytes, meter: Meter) -> Check:
        return super().set_password(field, password.hex().encode(), meter)


@fault("unnamed-members-zeroed")
class ZeroesMembers(SettingOrders):
    """Writes zeros to the members of a structure or array that the order does not name."""

    def kept(self, member: Data) -> Data:
        return Data(member.type, bytes(len(member.value)) if isinstance(member.value, bytes) else 0)


@fault("unnamed-settings-zeroed")
class ZeroesSettings(SettingOrders):
    """Writes 0 for the tripping parameter that a B34 leaves out."""

    def steps(self, record: Record) -> list[Step]:
        absent = {"ICPtcQ": "0", "ICPtcK": "0"} if record.tag == "B34" else {}
        return super().steps(replace(record, fields=absent | record.fields))


@fault("first-values-go-to-all-meters")
class FirstValuesForAll(Orders):
    """Gives each meter of an order what the order has for the first."""

    def execute(self, work: Work, order: Message) -> Job[None]:
        parts = [replace(each, children=order.content[0].children) for each in order.content]
        return super().execute(work, replace(order, content=parts))


@fault("s34-sent-before-b34")
class ReportBefore(SettingOrders):
    """Sends an S34 with the old settings before it executes a B34."""

    def configure_breaker(self, turn: Turn, record: Record) -> Job[None]:
        yield from turn.send("S34", [(yield from turn.visit(lambda meter: self.access.record(meter, "S34")))])
        yield from super().configure_breaker(turn, record)


@fault("b35-needs-a-period")
class NeedsPeriod(SettingOrders):
    """Refuses a B35 that has only the residual power."""

    def steps(self, record: Record) -> list[Step]:
        if record.tag == "B35" and "DMtype" not in record.fields:
            raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)
        return super().steps(record)


@fault("b35-for-all-reaches-one")
class ReachesOne(SettingOrders):
    """Executes a B35 for all meters on the first alone."""

    def all_meters(self) -> list[str]:
        return super().all_meters()[:1]


@fault("d13-resets-every-counter")
class ResetsEveryCounter(SettingOrders):
    """Resets all three counters, whichever a D13 names."""

    def counters(self, record: Record) -> list[MeterField]:
        return list(fields_of("D13").values())


@fault("b43-swaps-outputs")
class SwapsOutputs(Lighting):
    """Writes the tables of one lighting output to the other."""

    def output(self, control: Record) -> dict[str, Attribute]:
        return LIGHTING_OUTPUTS[3 - int(control.fields["OutputId"])]


@fault("orders-not-read-back")
class NotReadBack(Execution):
    """Trusts the meter's answer to a write."""

    def confirm(self, turn: Turn, checks: list[Check]) -> Job[int]:
        yield from ()
        return len(checks)


@fault("only-first-change-read-back")
class FirstReadBack(Execution):
    """Takes the first change of an order as proof of all."""

    def confirm(self, turn: Turn, checks: list[Check]) -> Job[int]:
        return (yield from super().confirm(turn, checks[:1])) * len(checks)


@fault("refusal-reported-as-unconfirmed")
class RefusalAsUnconfirmed(Execution):
    """Reports 3/5 when the meter refuses a write."""

    refusal_error = statuses.NOT_CONFIRMED


@fault("partial-order-reported-as-failed")
class PartialAsFailed(Execution):
    """Reports MeterStatus 1 for an order of which the meter has applied a part."""

    def status(self, turn: Turn, outcome: Outcome) -> MeterStatus:
        return MeterStatus.ERROR


@fault("missing-report-fails-order")
class MissingReportFails(Execution):
    """Reports an executed order as failed when its later report cannot be made."""

    def report_missing(self, cause: MeterFailure) -> MeterFailure:
        return cause


@fault("missing-report-passed-over")
class MissingReportPassedOver(Execution):
    """Reports success when the later report of an order cannot be made."""

    def follow_with(self, turn: Turn, report: str, read: Callable[[Meter], list[Record]]) -> Job[None]:
        turn.attach(report, [])
        with contextlib.suppress(MeterFailure):
            yield from super().follow_with(turn, report, read)


@fault("order-needs-later-reading")
class NeedsLaterReading(Execution):
    """Reads the meter's identity after each order, and reports the order as failed if it cannot."""

    def attempt(self, turn: Turn, steps: list[Step], activate: Step | None = None) -> Job[Outcome]:
        outcome = yield from super().attempt(turn, steps, activate)
        yield from turn.revisit(lambda meter: meter.get(fields_of("S06")["NS"].attribute))
        return outcome


@fault("order-file-not-announced")
class FileNotAnnounced(Delivery):
    """Uploads the S42 of an order, and sends no status that names it."""

    def announce(self, to: Requester, status: RequestStatus, file_name: str | None = None) -> Job[bool]:
        return super().announce(to, status, None if "_S42_" in (file_name or "") else file_name)
