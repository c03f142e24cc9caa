"""How the steps of this profile read and write a value that the meter must offer."""

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import Data, long_unsigned
from meterbench.protocols.dlms.objects import SCALER_UNIT, scaled, scaler_of
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Attribute
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change
from steps.answers import PASSING_TROUBLE


def answer_to(meter: Meter, attribute: Attribute) -> Data | AccessResult:
    reading = meter.read(attribute)
    if reading.result in PASSING_TROUBLE:
        raise Inconclusive(f"the meter could not give {attribute}: {reading.result}")
    return reading.result if isinstance(reading.result, AccessResult) else reading.value


def attempt(meter: Meter, attribute: Attribute, value: Data, kind: Change = Change.SETTINGS) -> AccessResult:
    """Write a value that the meter may refuse. The old one is put back when the case ends."""
    meter.preserve(attribute, kind)
    client = meter.client
    try:
        result = client.write(attribute, value)
    except Refused:
        # An exception response.
        meter.close()
        result = AccessResult.OTHER_REASON
    meter.last_exchange = client.last_exchange
    if result in PASSING_TROUBLE:
        raise Inconclusive(f"the meter could not take {attribute}: {result}")
    return result


def require_taken(meter: Meter, attribute: Attribute, value: Data, what: str, kind: Change = Change.SETTINGS) -> None:
    result = attempt(meter, attribute, value, kind)
    expect(result, f"the answer to writing {what}").to_be(AccessResult.SUCCESS, meter.last_exchange)


def scaler(meter: Meter, register: ObjectSpec) -> int:
    return scaler_of(meter.get(register.value._replace(number=SCALER_UNIT)))


def amount(meter: Meter, register: ObjectSpec) -> float:
    """A register's value in its unit."""
    exponent = scaler(meter, register)
    return float(scaled(meter.get(register.value), exponent))


def change_amount(meter: Meter, register: ObjectSpec, value: float) -> None:
    count = round(value / 10 ** scaler(meter, register))
    if not 0 < count <= 0xFFFF:
        raise Inconclusive(f"with its scaler, {register.obis} cannot hold {value:g}")
    meter.change(register.value, long_unsigned(count))
