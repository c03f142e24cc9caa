"""Faults in the set of IDIS objects, and in the meter's identity."""

from dataclasses import replace

from meterbench.emulators.faults.missing_objects import lacking
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.identity import SapAssignment
from meterbench.emulators.meter.idis.identity import IdisDeviceName
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.security_setup import SecuritySetup
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms.data import Data, array, octet_string, structure
from meterbench.protocols.dlms.services import Selection
from meterbench.specs.idis_identity import Identity
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import object_model

_OBJECTS = object_model("idis")

lacking("lacks-combined-registers", "active-absolute active-net", "Has no registers for import and export combined.")
lacking("lacks-third-interval-push", "push-interval-3 push-scheduler-3", "Has two interval pushes, and not three.")
lacking("lacks-power-down-push", "push-on-power-down", "Has no push setup for the power-down push that it declares.")
lacking("lacks-consumer-port-setup", "consumer-port-setup", "Has no HDLC setup for its consumer port.")
lacking("lacks-tcp-udp-setup", "tcp-udp-setup", "Has a fixed port, and no TCP-UDP setup.")
lacking("lacks-ip-setup", "ipv?-setup", "Leaves IP to its modem, and has no setup object for it.")
lacking("lacks-sliding-currents", "sliding-current-*", "Has only the monitor at each code of the fuse supervision.")
lacking("lacks-relay-scripts", "relay-scripts", "Has load relays, and no script table for them.")
lacking("lacks-fourth-mbus-channel", "mbus-*-4", "Has three M-Bus channels.")
lacking("lacks-optional-objects", "optional-*", "Is a build without the optional objects that are declared.")


def _listed_as(elements: list[Data], name: str, code: str) -> list[Data]:
    usual, moved = octet_string(_OBJECTS[name].obis), octet_string(Obis.parse(code))
    return [structure(*(moved if part == usual else part for part in each.items)) for each in elements]


@fault("auto-connect-misplaced")
class MisplacedAutoConnect(ObjectAccess):
    """Lists auto connect at 0-0:2.2.1.255, which 8.3 prints in error."""

    def object_list(self, session: Session) -> list[Data]:
        return _listed_as(super().object_list(session), "auto-connect", "0-0:2.2.1.255")


@fault("ip-setup-counts-from-1")
class CountsFromOne(ObjectAccess):
    """Lists its only TCP-UDP setup as that of a second port."""

    def object_list(self, session: Session) -> list[Data]:
        return _listed_as(super().object_list(session), "tcp-udp-setup", "0-1:25.0.0.255")


@fault("data-link-reference-unset")
class UnsetReference(CosemObject):
    """Leaves the data link reference of its IP setup at zero."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        return octet_string(bytes(6)) if name == "dl_reference" else super().get(name, selection)


@fault("push-scripts-swapped")
class PushScriptsInObisOrder(CosemObject):
    """Has the push scripts for connectivity and for an alarm in each other's place."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        if (self.spec.name, name) != ("push-scripts", "scripts"):
            return value
        actions = {each.items[0].integer: each.items[1] for each in value.items}
        actions[4], actions[5] = actions[5], actions[4]
        return array(structure(each.items[0], actions[each.items[0].integer]) for each in value.items)


@fault("device-name-is-serial-number")
class NameIsSerial(IdisDeviceName):
    """Has its manufacturer and serial number alone in its logical device name."""

    def read_value(self) -> Data:
        return octet_string(self.meter.id.encode())


@fault("device-name-has-no-function-type")
class NameWithoutFunctions(IdisDeviceName):
    """Has the function type 00 in its logical device name, whatever its extensions."""

    def identity(self) -> Identity:
        return replace(super().identity(), function_type=0)


@fault("sap-assignment-is-empty")
class NoAssignment(SapAssignment):
    """Lists no logical device in its SAP assignment."""

    def read_sap_assignment_list(self) -> Data:
        return array([])


@fault("title-of-package-1")
class OldDeviceType(SecuritySetup):
    """Has the device type of the Package 1 meter from which it was derived."""

    def read_server_system_title(self) -> Data:
        identity = Identity.of_title(super().read_server_system_title().octets)
        return octet_string(replace(identity, device_type=identity.device_type - 2).title)


@fault("function-type-bits-reversed")
class ReversedFunctions(SecuritySetup):
    """Counts the bits of its function type from the top."""

    def read_server_system_title(self) -> Data:
        identity = Identity.of_title(super().read_server_system_title().octets)
        return octet_string(replace(identity, function_type=int(f"{identity.function_type:04b}"[::-1], 2)).title)
