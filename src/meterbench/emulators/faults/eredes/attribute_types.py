"""Faults in the types, scalers and defaults of an E-REDES meter."""

from fnmatch import fnmatchcase

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.eredes.display import Readout
from meterbench.emulators.meter.eredes.identity import ModelAndYear
from meterbench.emulators.meter.eredes.tariffs import ContractCalendar
from meterbench.emulators.meter.objects import Denied
from meterbench.emulators.meter.registers import EnergyRegister, Measurement
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms.data import Data, DataType, array
from meterbench.protocols.dlms.profile import read_columns
from meterbench.protocols.dlms.services import AccessResult, Reference, Selection
from meterbench.protocols.dlms.units import scaler_unit

_DEMAND, _AVERAGE, _MAXIMUM = 4, 5, 6
_REACTIVE = range(5, 9)
_THREE_PHASE_BTN = 1


@fault("energy-in-wh")
class EnergyInWh(EnergyRegister):
    """Counts Wh and varh, as a household meter does."""

    def total(self) -> int:
        return int(self.amount())

    def read_scaler_unit(self) -> Data:
        return scaler_unit(0, self.usual_unit())


@fault("demand-in-w")
class DemandInW(Measurement):
    """Gives its demands and maximum demands the scaler of a household meter."""

    def read_scaler_unit(self) -> Data:
        is_demand = self.spec.obis[3] in (_DEMAND, _MAXIMUM)
        return scaler_unit(0, self.usual_unit()) if is_demand else super().read_scaler_unit()


@fault("averages-too-coarse")
class AveragesTooCoarse(Measurement):
    """Drops one decimal of the average voltage and power factor."""

    def read_scaler_unit(self) -> Data:
        return scaler_unit(self.facts.get("scaler", 0) + (self.spec.obis[3] == _AVERAGE), self.usual_unit())


@fault("calendar-name-as-text")
class CalendarNameAsText(ContractCalendar):
    """Sends the names of its calendars as visible-strings."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        return Data(DataType.VISIBLE_STRING, value.octets.decode()) if name.startswith("calendar_name") else value


@fault("long-unsigned-widened")
class Widened(ObjectAccess):
    """Sends every long-unsigned value as a double-long-unsigned."""

    def get(self, session: Session, reference: Reference) -> Data:
        value = super().get(session, reference)
        return Data(DataType.DOUBLE_LONG_UNSIGNED, value.value) if value.type is DataType.LONG_UNSIGNED else value


@fault("enum-sent-as-unsigned")
class EnumAsUnsigned(ObjectAccess):
    """Sends every enum value as an unsigned."""

    def get(self, session: Session, reference: Reference) -> Data:
        value = super().get(session, reference)
        return Data(DataType.UNSIGNED, value.value) if value.type is DataType.ENUM else value


@fault("thresholds-without-unit")
class ThresholdsWithoutUnit(ObjectAccess):
    """Gives the registers that can be written no scaler and no unit."""

    def get(self, session: Session, reference: Reference) -> Data:
        value = super().get(session, reference)
        if (reference.attribute.class_id, reference.attribute.number) != (3, 3):
            return value
        target, _ = self.meter.locate(reference.attribute)
        return scaler_unit(0, "") if "w" in target.spec.rights_of("management", "value") else value


def _other_defaults(name: str, description: str, values: dict[str, int]) -> None:
    """`values` go by "object.attribute", with * for any text."""

    class OtherDefaults(ObjectAccess):
        __doc__ = description

        def get(self, session: Session, reference: Reference) -> Data:
            value = super().get(session, reference)
            target, member = self.meter.locate(reference.attribute)
            place = f"{target.spec.name}.{member}"
            others = (number for pattern, number in values.items() if fnmatchcase(place, pattern))
            return Data(value.type, next(others, value.value), value.description)

    fault(name)(OtherDefaults)


_other_defaults(
    "hourly-by-default",
    "Comes with periods of an hour.",
    {"load-profile*.capture_period": 3600, "*-demand.period": 3600},
)
_other_defaults(
    "test-values-left-as-defaults",
    "Comes with the ratio and the neutral check of the production test.",
    {"ratio-numerator.value": 20, "differential-threshold.value": 2500, "differential-time.value": 5},
)


@fault("model-code-of-btn")
class ModelCodeOfBtn(ModelAndYear):
    """Has the model code of the household meter from which its firmware came."""

    def model_code(self) -> bytes:
        kind_and_link, number = super().model_code()
        return bytes([_THREE_PHASE_BTN << 4 | kind_and_link & 0xF, number])


@fault("display-of-btn")
class DisplayOfBtn(Readout):
    """Comes with the display lists of a household meter, which have no reactive energy."""

    def read_capture_objects(self) -> Data:
        return array(each.to_data() for each in self.columns if each.attribute.obis[2] not in _REACTIVE)


@fault("display-takes-no-reactive-energy")
class NoReactiveItems(Readout):
    """Refuses a display list with the energy of quadrant II or III."""

    def write_capture_objects(self, value: Data) -> None:
        if any(each.attribute.obis[2] in _REACTIVE[1:3] for each in read_columns(value)):
            raise Denied(AccessResult.OTHER_REASON)
        super().write_capture_objects(value)
