"""Faults in the types of attributes, and in the rights to them."""

from collections.abc import Callable
from dataclasses import replace

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.meter_clock import MeterClock
from meterbench.emulators.meter.objects import Denied
from meterbench.emulators.meter.registers import EnergyRegister
from meterbench.emulators.meter.services import Services
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.data import Data, array, enum, long_unsigned, octet_string, structure, unsigned
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.services import AccessResult, Reference, Selection
from meterbench.specs.object_model import object_model

_SECRET = object_model("cosem")["association"].attribute("secret")
_READ, _WRITE = 1, 2


def _with_modes(element: Data, changed: Callable[[int], int]) -> Data:
    *names, rights = element.items
    attributes, methods = rights.items
    rows = (each.items for each in attributes.items)
    listed = array(structure(number, enum(changed(mode.integer)), selectors) for number, mode, selectors in rows)
    return structure(*names, structure(listed, methods))


@fault("scaler-is-unsigned")
class UnsignedScaler(EnergyRegister):
    """Sends a register's scaler as unsigned, not as integer."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        return structure(unsigned(value.items[0].integer), value.items[1]) if name == "scaler_unit" else value


@fault("time-zone-is-unsigned")
class UnsignedTimeZone(MeterClock):
    """Sends the clock's time zone as long-unsigned, not as long."""

    def read_time_zone(self) -> Data:
        return long_unsigned(super().read_time_zone().integer & 0xFFFF)


@fault("lists-every-attribute-readable")
class ListsAllReadable(ObjectAccess):
    """Lists every attribute as readable, also those that it refuses."""

    def object_list(self, session: Session) -> list[Data]:
        return [_with_modes(element, lambda mode: mode | _READ) for element in super().object_list(session)]


@fault("lists-every-attribute-writable")
class ListsAllWritable(ObjectAccess):
    """Lists every readable attribute as writable too."""

    def object_list(self, session: Session) -> list[Data]:
        return [_with_modes(element, lambda mode: mode and mode | _WRITE) for element in super().object_list(session)]


@fault("secret-can-be-read")
class LeaksSecret(ObjectAccess):
    """Gives a password to any client that reads the association's secret."""

    def get(self, session: Session, reference: Reference) -> Data:
        if reference.attribute == _SECRET:
            return octet_string(session.client.password or b"00000000")
        return super().get(session, reference)


@fault("unlisted-objects-can-be-read")
class HidesOnlyInList(ObjectAccess):
    """Leaves objects out of a client's list, and still lets the client read them."""

    def get(self, session: Session, reference: Reference) -> Data:
        try:
            return super().get(session, reference)
        except Denied:
            target, name = self.meter.locate(reference.attribute)
            return target.get(name, reference.selection)


@fault("writes-ignore-rights")
class WritesIgnoreRights(Services):
    """Takes a SET from any client, whatever its rights."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        if not isinstance(request, xdlms.SetRequest):
            return super().serve(session, request)
        try:
            target, name = self.access.meter.locate(request.reference.attribute)
            target.set(name, request.value)
        except Denied as denial:
            return xdlms.SetResponse(request.invoke, denial.result)
        return xdlms.SetResponse(request.invoke, AccessResult.SUCCESS)


@fault("list-stops-at-first-refusal")
class ListStopsAtRefusal(Services):
    """Refuses the rest of a GET with a list once it has refused one item."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        if isinstance(request, xdlms.GetRequestWithList):
            references = request.references
            for index, reference in enumerate(references):
                if isinstance(self.get(session, reference), AccessResult):
                    request = replace(request, references=references[:index] + (reference,) * (len(references) - index))
                    break
        return super().serve(session, request)
