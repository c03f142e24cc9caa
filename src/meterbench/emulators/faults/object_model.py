"""Faults by which any meter strays from its object model."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms.data import Data, DataType, integer, structure
from meterbench.protocols.dlms.services import Selection
from meterbench.protocols.dlms.typed_values import blank

_WIDER = {
    DataType.UNSIGNED: DataType.LONG_UNSIGNED,
    DataType.LONG_UNSIGNED: DataType.DOUBLE_LONG_UNSIGNED,
    DataType.DOUBLE_LONG_UNSIGNED: DataType.LONG64_UNSIGNED,
}


@fault("values-have-wider-types")
class WiderTypes(CosemObject):
    """Sends each unsigned value in the next wider type than its profile states."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        widened = value.type in _WIDER and name in self.facts.get("types", ())
        return Data(_WIDER[value.type], value.value) if widened else value


@fault("scalers-are-one-off")
class OtherScalers(CosemObject):
    """Has one decimal more in each register than its profile states."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        return structure(integer(value.items[0].integer - 1), value.items[1]) if name == "scaler_unit" else value


@fault("defaults-are-not-loaded")
class NoDefaults(CosemObject):
    """Leaves the factory with zeros where its profile states a default."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        return blank(self.spec.types[name]) if name in self.facts.get("defaults", ()) else super().get(name, selection)


@fault("clients-share-all-rights")
class SharedRights(ObjectAccess):
    """Keeps one table of rights, so that each client may do what any may."""

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        shared = (target.spec.rights_of(client, member) for client in self.meter.declaration.clients)
        return "" if session.challenges else "".join(shared)


@fault("clients-may-only-read")
class ReadOnlyClients(ObjectAccess):
    """Was left locked by the factory: no client may write or invoke."""

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        return "r" * ("r" in super().rights(session, target, member))


@fault("clients-read-logical-names-only")
class NamesOnly(ObjectAccess):
    """Lets a client read only the logical name of each object that is not public."""

    def rights(self, session: Session, target: CosemObject, member: str) -> str:
        rights, shown = super().rights(session, target, member), member == "logical_name"
        return rights if shown or "r" in target.spec.rights_of("public", member) else rights.replace("r", "")
