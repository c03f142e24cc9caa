"""The objects that say which meter this is."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject
from meterbench.protocols.dlms.data import Data, octet_string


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
