"""The method that a declaration offers for the ACTION cases. It may do more than their tags say."""

from meterbench.clients.changes import NotPermitted
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.safety.permissions import Call, kinds_for_call
from meterbench.protocols.dlms.data import Data
from meterbench.specs.obis import Method
from meterbench.specs.vocabulary import Change


def will_invoke(meter: Meter, method: Method, parameter: Data) -> None:
    """Take the permission that the call needs, and see to what it changes."""
    changes, what = meter.changes, f"the declared method {method}"
    changes.require(Change.SETTINGS, "invoking the declared method")
    kinds = kinds_for_call(Call.of(method, parameter), meter.clients[meter.best_client])
    if Change.CLOCK in kinds:
        changes.take_on(Change.CLOCK, what)
        MeterTime(meter, meter.link_settings.trace.clock).preserve()
    elif Change.DATA in kinds:
        changes.take_on(Change.DATA, what)
        changes.cannot_undo(f"{what} may have cleared data of {meter.id}")
    elif kinds:
        raise NotPermitted(f"{what} changes {kinds[0]}, which this case cannot put back: declare a harmless one")
