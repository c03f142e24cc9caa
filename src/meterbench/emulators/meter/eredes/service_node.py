"""The firmware of the PRIME module, which a base node replaces without DLMS."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component
from meterbench.protocols import sample_image
from meterbench.protocols.dlms.data import octet_string


@behaviour("service-node")
class ServiceNode(Component):
    def take(self, image: bytes) -> bool:
        if not sample_image.is_intact(image):
            return False
        with self.meter.awake():
            shown = self.meter.objects["prime-application"]
            shown.stored["firmware_version"] = octet_string(sample_image.version_of(image).encode())
        return True
