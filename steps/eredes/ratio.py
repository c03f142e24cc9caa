"""The ratio of the current transformers."""

from pytest_bdd import given, parsers, then, when

from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import long_unsigned
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.vocabulary import Change
from steps.answers import PASSING_TROUBLE
from steps.eredes.tables import MODEL

_PARTS = (MODEL["ratio-numerator"].value, MODEL["ratio-denominator"].value)


@given(parsers.parse("the ratio is {numerator:d}/{denominator:d}"))
def ratio_is(meter: Meter, numerator: int, denominator: int) -> None:
    for part, number in zip(_PARTS, (numerator, denominator), strict=True):
        meter.change(part, long_unsigned(number))


@when(parsers.parse("the client sets the ratio to {numerator:d}/{denominator:d} in one association"))
def set_ratio(meter: Meter, numerator: int, denominator: int) -> None:
    for part in _PARTS:
        meter.preserve(part, Change.SETTINGS)
    client = meter.associate(meter.best_client)
    for part, number in zip(_PARTS, (numerator, denominator), strict=True):
        result = client.write(part, long_unsigned(number))
        if result in PASSING_TROUBLE:
            raise Inconclusive(f"the meter could not take {part}: {result}")
        expect(result, f"the answer to writing {part}").to_be(AccessResult.SUCCESS, client.last_exchange)
    meter.close()


@then(parsers.parse("the ratio reads {ratio}"))
def ratio_reads(meter: Meter, ratio: str) -> None:
    expect("/".join(str(meter.get(part).integer) for part in _PARTS), "the ratio").to_be(ratio, meter.last_exchange)
