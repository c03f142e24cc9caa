"""The COSEM objects that configure the HAN port."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.modbus.values import ACCESS_BITS, mirrored
from meterbench.specs.han import PortKind


@behaviour("han-address")
class HanAddress(CosemObject):
    """The port's slave address."""


@behaviour("han-speed")
class HanSpeed(CosemObject):
    def baud(self) -> int:
        return int(self.facts["speeds"][str(self.get("value").integer)])

    def write_value(self, value: Data) -> None:
        if str(value.integer) not in self.facts["speeds"]:
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["value"] = value


@behaviour("han-access-profile")
class AccessProfile(CosemObject):
    def start(self) -> None:
        self.stored["value"] = self._without_padding("1" * ACCESS_BITS)

    def _without_padding(self, bits: str) -> Data:
        places = set(map(self.place_of, range(1, PortKind.declared(self.meter.options).last_address + 1)))
        return Data(DataType.BIT_STRING, "".join(bit if place in places else "0" for place, bit in enumerate(bits)))

    def place_of(self, address: int) -> int:
        return mirrored(address) if "han-low-bit-first" in self.meter.variants else address

    def enables(self, address: int) -> bool:
        return bool(self.get("value").value[self.place_of(address)] == "1")

    def write_value(self, value: Data) -> None:
        if len(value.value) != ACCESS_BITS:
            raise Denied(AccessResult.OTHER_REASON)
        cleared = "han-padding-bits-cleared" in self.meter.variants
        self.stored["value"] = self._without_padding(value.value) if cleared else value
