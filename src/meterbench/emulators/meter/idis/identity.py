"""The IDIS system title and device name."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, CosemObject
from meterbench.protocols.dlms.data import Data, octet_string
from meterbench.specs.idis_identity import DEVICE_TYPES, Identity, declared_extensions, function_type


@behaviour("idis-title")
class Title(Component):
    rank = 0

    def start(self) -> None:
        self.meter.security.title = self.identity().title

    def identity(self) -> Identity:
        meter = self.meter
        device_type = DEVICE_TYPES[str(meter.options.get("phases", "3"))]
        return Identity(
            meter.id[:3], device_type, function_type(declared_extensions(meter.options)), int(meter.id[-8:])
        )


@behaviour("idis-device-name")
class IdisDeviceName(CosemObject):
    def identity(self) -> Identity:
        return Identity.of_title(self.meter.security.title)

    def read_value(self) -> Data:
        return octet_string(self.identity().name)
