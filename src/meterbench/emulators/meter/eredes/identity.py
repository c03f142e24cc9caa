"""The registers that describe an E-REDES meter and its use."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Event
from meterbench.protocols.dlms.data import Data, array, long_unsigned, octet_string, structure
from meterbench.protocols.dlms.date_time import DateTime

_MANUFACTURER_CODE, _YEAR = b" M", b"24"
_DUAL_STACK = 6
_TYPE_DIGITS = {"transformer": 4, "direct": 5}
_LOCALLY_ADMINISTERED = b"\x02"
_MANAGEMENT_DEVICE = 1


def mac_address(meter_id: str) -> bytes:
    """That of the meter's PRIME module, which an emulated base node hears too."""
    return _LOCALLY_ADMINISTERED + int(meter_id[4:]).to_bytes(5)


@behaviour("model-and-year")
class ModelAndYear(CosemObject):
    """Device ID 2: two bytes each for the manufacturer, the model (R025) and the year."""

    def read_value(self) -> Data:
        return octet_string(_MANUFACTURER_CODE + self.model_code() + _YEAR)

    def model_code(self) -> bytes:
        try:
            declared = bytes.fromhex(str(self.meter.options.get("model-code", "")))
        except ValueError:
            declared = b""
        kind = _TYPE_DIGITS.get(str(self.meter.options.get("connection")), 0)
        return declared or bytes([kind << 4 | _DUAL_STACK, 0])


@behaviour("eredes-mac-address")
class MacAddress(CosemObject):
    def read_mac_address(self) -> Data:
        return octet_string(mac_address(self.meter.id))


@behaviour("single-logical-device")
class SingleLogicalDevice(CosemObject):
    def read_sap_assignment_list(self) -> Data:
        return array([structure(long_unsigned(_MANAGEMENT_DEVICE), self.meter.objects["device-name"].get("value"))])


@behaviour("battery-voltage")
class BatteryVoltage(CosemObject):
    """It is measured on the hour."""

    def read_capture_time(self) -> Data:
        return DateTime.at(self.meter.time // 3600 * 3600, self.meter.zone).to_data()


@behaviour("resettable-count")
class ResettableCount(CosemObject):
    """Counts the event that its fact `counts` names."""

    def hear(self, event: Event) -> None:
        if event.name == self.facts["counts"]:
            self.stored["value"] = long_unsigned((self.stored["value"].integer + 1) & 0xFFFF)

    def do_reset(self, value: Data | None) -> None:
        self.stored["value"] = long_unsigned(0)
