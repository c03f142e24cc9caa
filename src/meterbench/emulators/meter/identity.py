"""The objects that say which meter this is."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject
from meterbench.protocols.dlms.data import Data, array, long_unsigned, octet_string, structure

_MANAGEMENT_DEVICE = 1


@behaviour("serial-number")
class SerialNumber(CosemObject):
    def read_value(self) -> Data:
        return octet_string(self.meter.id[3:].encode())


@behaviour("meter-id")
class MeterId(CosemObject):
    def read_value(self) -> Data:
        return octet_string(self.meter.id.encode())


@behaviour("device-name")
class DeviceName(CosemObject):
    def read_value(self) -> Data:
        return octet_string(f"{self.meter.id[:3]}{self.meter.id[3:]:0>13}".encode())


@behaviour("sap-assignment", classes=[17])
class SapAssignment(CosemObject):
    def read_sap_assignment_list(self) -> Data:
        return array([structure(long_unsigned(_MANAGEMENT_DEVICE), self.meter.objects["device-name"].get("value"))])
