"""What only secured firmware has: the reset of its keys, and the public key for images."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, CosemObject, Denied, Event
from meterbench.emulators.meter.security_setup import SecuritySetup
from meterbench.protocols import firmware_key
from meterbench.protocols.dlms.data import Data, octet_string
from meterbench.protocols.dlms.security import SecurityError
from meterbench.protocols.dlms.services import AccessResult


@behaviour("key-reset")
class KeyReset(Component):
    """A local action. The master key and the passwords stay."""

    def hear(self, event: Event) -> None:
        if event.name == "stimulus" and (event["stimulus"], event["state"]) == ("key-reset", "done"):
            for setup in self.meter.every(SecuritySetup):
                setup.reset()
            self.meter.emit("keys-reset")


@behaviour("firmware-key")
class FirmwareKey(CosemObject):
    """It is never read back. Another object shows its id."""

    def read_value(self) -> Data:
        return octet_string(b"")

    def write_value(self, value: Data) -> None:
        master_key = next((each.master_key for each in self.meter.clients.values() if each.master_key), None)
        if master_key is None:
            raise Denied(AccessResult.OTHER_REASON)
        try:
            public_key = firmware_key.unseal(value.octets, master_key)
        except SecurityError as error:
            raise Denied(AccessResult.OTHER_REASON) from error
        self.meter.objects["firmware-key-id"].stored["value"] = octet_string(firmware_key.id_of(public_key))
