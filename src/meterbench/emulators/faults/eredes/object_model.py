"""Faults in which objects an E-REDES meter has, and in each client's rights to them."""

from dataclasses import replace
from functools import cached_property

from meterbench.emulators.faults.missing_objects import lacking
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.services import Services
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.services import SetRequest
from meterbench.specs.obis import Attribute, Method, Obis
from meterbench.specs.object_model import object_model

_FULL_CLIENTS = ("management", "secure-general")
_LIGHTING_RELAY = Obis.parse("0.1.96.3.10.255")

lacking(
    "objects-of-btn-firmware",
    "load-change-* current-vector-sum differential-current ratio-* plc-reset",
    "Lacks the objects that BTE meters added to the model of household meters.",
)
lacking("no-session-timeouts", "*-session-timeout", "Has fixed session timeouts, and no objects for them.")


def _of_other_meters(meter: EmulatedMeter) -> list[CosemObject]:
    if meter.declaration.object_model != "eredes":
        return []
    return [CosemObject(meter, spec) for name, spec in object_model("eredes").items() if name not in meter.objects]


@fault("lists-objects-of-other-meters")
class ListsOtherObjects(ObjectAccess):
    """Has one object list for every model of the family."""

    def object_list(self, session: Session) -> list[Data]:
        others = (each for each in _of_other_meters(self.meter) if self._sees(session, each))
        return [*super().object_list(session), *(self._element(session, each) for each in others)]


@fault("lists-lighting-relay")
class ListsLightingRelay(ObjectAccess):
    """Lists its disconnect control a second time, as the output relay of a public lighting meter."""

    def object_list(self, session: Session) -> list[Data]:
        breaker = self.meter.objects.get("breaker")
        relays = [CosemObject(self.meter, replace(breaker.spec, obis=_LIGHTING_RELAY))] if breaker else []
        return [*super().object_list(session), *(self._element(session, each) for each in relays)]


@fault("serves-objects-of-other-meters")
class ServesOtherObjects(EmulatedMeter):
    """Leaves the objects of the family's other models out of its list, and still serves them."""

    @cached_property
    def _others(self) -> dict[Attribute | Method, CosemObject]:
        return {each.spec.attribute("logical_name"): each for each in _of_other_meters(self)}

    def locate(self, member: Attribute | Method) -> tuple[CosemObject, str]:
        other = isinstance(member, Attribute) and self._others.get(member)
        return (other, "logical_name") if other else super().locate(member)


@fault("contracted-power-and-twin-writable")
class ActiveValuesWritable(ObjectAccess):
    """Lets the active contracted power and the twin's period be written, like their originals."""

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        name, rights = target.spec.name, super().rights(session, target, member)
        copied = (name.startswith("contracted-power-"), member) == (True, "value")
        twinned = (name, member) == ("load-profile-twin", "capture_period")
        return rights + "w" * ((copied or twinned) and session.name in _FULL_CLIENTS)


@fault("demand-window-read-only")
class DemandWindowReadOnly(ObjectAccess):
    """Lets no client write number_of_periods."""

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        rights = super().rights(session, target, member)
        return rights.replace("w", "") if member == "number_of_periods" else rights


@fault("lower-clients-write-settings")
class LowerClientsWrite(ObjectAccess):
    """Gives every client that has authenticated the management client's rights to the PRIME objects."""

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        if target.spec.name.startswith("prime-") and session.name != "public" and not session.challenges:
            return target.spec.rights_of("management", member)
        return super().rights(session, target, member)


@fault("any-authenticated-client-writes")
class AnyClientWrites(Services):
    """Asks of a SET only that its client has authenticated."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        if isinstance(request, SetRequest) and session.name != "public":
            session = replace(session, name="management", conformance=session.conformance | Conformance.SET)
        return super().serve(session, request)


@fault("lower-clients-read-registers")
class LowerClientsRead(ObjectAccess):
    """Lets every client read the feeder-mapping objects, which were added without rights."""

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        added = target.spec.name.startswith("load-change-") and member in target.spec.interface.attributes
        return super().rights(session, target, member) or "r" * (added and not session.challenges)
