"""Faults in the reports that are one reading of a meter."""

from dataclasses import replace

from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.delivery import Delivery
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_data.conversions import Conversions, Scale
from meterbench.emulators.concentrator.meter_data.field_access import FieldAccess
from meterbench.emulators.concentrator.meter_data.lighting import Lighting
from meterbench.emulators.concentrator.meter_data.readings import Readings
from meterbench.emulators.concentrator.reports import ReportMaker
from meterbench.emulators.concentrator.work import Requester, Work
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.dlms.data import Data, DataType, WrongType
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.stg.messages import Record
from meterbench.specs.dtc_fields import MeterField, fields_of
from meterbench.specs.obis import Attribute, Obis
from meterbench.transports.errors import LinkError, Silence


def _with_quantity(attribute: Attribute, swaps: dict[int, int]) -> Attribute:
    """Group C of an electrical value's code says what is measured, and on which phase."""
    obis = bytearray(attribute.obis)
    if obis[0] == 1:
        obis[2] = swaps.get(obis[2], obis[2])
    return attribute._replace(obis=Obis(obis))


@fault("import-and-export-swapped")
class ImportExportSwapped(FieldAccess):
    """Reports the imported power or energy as the exported one, and the other way round."""

    def attribute(self, meter: Meter, field: MeterField) -> Attribute:
        return _with_quantity(super().attribute(meter, field), {1: 2, 2: 1})


@fault("profile-import-and-export-swapped")
class ColumnsSwapped(ReportMaker):
    """Puts a profile's imported energy in the field of the exported one, and the other way round."""

    def fields(self, report: str, contract: int) -> dict[Attribute, MeterField]:
        return {_with_quantity(at, {1: 2, 2: 1}): field for at, field in super().fields(report, contract).items()}


@fault("phases-2-and-3-swapped")
class PhasesSwapped(FieldAccess):
    """Reports the current and power of L3 for L2."""

    def attribute(self, meter: Meter, field: MeterField) -> Attribute:
        return _with_quantity(super().attribute(meter, field), {41: 61, 51: 71, 61: 41, 71: 51})


@fault("neighbouring-fields-swapped")
class NeighboursSwapped(FieldAccess):
    """Has two rows of each table mixed up, such as Usag and Uswell."""

    def attribute(self, meter: Meter, field: MeterField) -> Attribute:
        pairs = [
            ("S06", "Usag", "Uswell"),
            ("S9B", "SponEventMask31", "SponEventMask32"),
            ("S07", "Dc", "Df"),
            ("S08", "NsubTf1", "NsobTf1"),
            ("S35", "DMCpd", "DMnCpd"),
            ("S44", "PLVminPTh", "PLVmaxPTh"),
            ("P12", "T2", "T3"),
            ("P13", "HAN", "PRIME"),
        ]
        for report, *names in pairs:
            if field.name in names:
                return fields_of(report)[names[1 - names.index(field.name)]].attribute
        return super().attribute(meter, field)


@fault("previous-state-is-present-state")
class NoPreviousState(FieldAccess):
    """Reads Eanti from the breaker itself."""

    def attribute(self, meter: Meter, field: MeterField) -> Attribute:
        return super().attribute(meter, fields_of("S01")["Eacti"] if field.name == "Eanti" else field)


@fault("power-failures-of-any-phase")
class AnyPhase(FieldAccess):
    """Takes the power failures of a polyphase meter from the objects meant for a single-phase one."""

    def attribute(self, meter: Meter, field: MeterField) -> Attribute:
        return field.single_phase or field.attribute


@fault("every-meter-taken-as-polyphase")
class AlwaysPolyphase(FieldAccess):
    """Treats a single-phase meter as one with three phases."""

    def is_polyphase(self, meter: Meter) -> bool:
        return True


@fault("report-dated-by-concentrator")
class OwnTime(FieldAccess):
    """Puts its own time in Fh."""

    def meter_time(self, meter: Meter) -> str:
        return self.dtc.timestamp()


@fault("report-fails-on-refused-value")
class FailsOnRefusal(FieldAccess):
    """Gives up a report at the first value that the meter refuses."""

    def optional(self, meter: Meter, attribute: Attribute) -> Data | None:
        reading = meter.read(attribute)
        # Objects that most meters lack would fail every report.
        rare = attribute.obis[:4] == bytes([1, 0, 0, 4])
        return None if rare and isinstance(reading.result, AccessResult) else reading.value


@fault("refused-value-asked-again")
class AsksAgain(FieldAccess):
    """Repeats a request that the meter has refused."""

    def optional(self, meter: Meter, attribute: Attribute) -> Data | None:
        return super().optional(meter, attribute) or super().optional(meter, attribute)


@fault("refused-value-reported-as-0")
class RefusedAsZero(FieldAccess):
    """Reports 0 for a number that the meter does not give."""

    def text(self, meter: Meter, field: MeterField) -> str:
        return super().text(meter, field) or "0" * (field.form == "number")


@fault("report-fails-on-unexpected-type")
class FailsOnType(FieldAccess):
    """Reports a data error when one value has a type that it does not expect."""

    def unreadable(self, field: MeterField, value: Data) -> str:
        raise WrongType(f"{field.name} is {value.shape}")


@fault("silence-reported-as-empty-value")
class SilenceAsEmpty(FieldAccess):
    """Leaves a value empty when the link breaks, and goes on in a new association."""

    def optional(self, meter: Meter, attribute: Attribute) -> Data | None:
        try:
            return super().optional(meter, attribute)
        except LinkError:
            meter.associate(meter.best_client)
            return None


@fault("masks-swapped")
class MasksSwapped(FieldAccess):
    """Takes the first element of an event filter for the spontaneous events."""

    def members(self, value: Data) -> tuple[Data, ...]:
        members = super().members(value)
        return members[::-1] if all(each.type is DataType.OCTET_STRING for each in members) else members


@fault("reported-numbers-off-by-one")
class OffByOne(Conversions):
    """Reports whole numbers one too high."""

    def number(self, field: MeterField, value: Data, scale: Scale) -> str:
        text = super().number(field, value, scale)
        counts = value.type in (DataType.LONG_UNSIGNED, DataType.DOUBLE_LONG_UNSIGNED) and text.isdecimal()
        return str(int(text) + 1) if counts else text


@fault("reports-drop-decimals")
class NoDecimals(Conversions):
    """Reports currents and power factors as whole numbers."""

    def number(self, field: MeterField, value: Data, scale: Scale) -> str:
        return super().number(replace(field, decimals=0), value, scale)


@fault("energy-reported-in-wh")
class EnergyInWh(Conversions):
    """Reports Wh where the table says kWh."""

    def number(self, field: MeterField, value: Data, scale: Scale) -> str:
        return super().number(replace(field, exponent=0), value, scale)


@fault("sag-durations-in-seconds")
class DurationsInSeconds(Conversions):
    """Reports seconds where the table of S08 says minutes."""

    def number(self, field: MeterField, value: Data, scale: Scale) -> str:
        return super().number(replace(field, minutes=False), value, scale)


@fault("octets-reported-as-text")
class OctetsAsText(Conversions):
    """Writes an octet-string of digits as text, and not in hexadecimal."""

    def hexadecimal(self, value: Data) -> str:
        return (
            value.value.decode()
            if isinstance(value.value, bytes) and value.value.isdigit()
            else super().hexadecimal(value)
        )


@fault("all-phases-always-present")
class AllPhases(Conversions):
    """Reports PP as 1,2,3 whatever the meter says."""

    def phases(self, bits: int) -> str:
        return "1,2,3"


@fault("undetected-phase-reported-as-1")
class PhaseOne(Readings):
    """Reports every meter as being on phase 1."""

    def phase(self) -> str:
        return "1"


@fault("han-speed-silence-fails-report")
class SilenceFails(Readings):
    """Takes a meter that does not answer for HanSpd for one that is out of reach."""

    def unanswered(self, silence: Silence) -> str:
        raise silence


@fault("s26-ignores-its-parameter")
class FixedContent(Readings):
    """Puts the same values in S26, whatever S26Content says."""

    def chosen_names(self) -> list[str]:
        return ["Pimp", "AIa", "L1v"]


@fault("s43-has-first-rows-only")
class FirstRows(Lighting):
    """Reports only the first row of each lighting table."""

    def rows(self, meter: Meter, tag: str, attribute: Attribute) -> list[Record]:
        return super().rows(meter, tag, attribute)[:1]


@fault("meter-status-not-sent")
class NoMeterStatus(Delivery):
    """Sends no UpdateMetersStatus for a meter that succeeded."""

    def send_meter_statuses(self, work: Work, to: Requester, batch: list[Collected]) -> Job[None]:
        return super().send_meter_statuses(work, to, [each for each in batch if each.error])
