"""The display lists of a DTSD545."""

from pytest_bdd import parsers, then

from meterbench.clients.errors import Refused
from meterbench.protocols.dlms.data import array
from meterbench.protocols.dlms.profile import Column, read_columns
from meterbench.results.checks import Inconclusive, expect
from steps.answers import expect_taken, refusal_of
from steps.holley.declared import Holley, electrical


@then(parsers.re(r'(?P<count>\d+) items can be put on the "(?P<name>[\w-]+)"'))
def list_takes(holley: Holley, name: str, count: str) -> None:
    attribute = holley.spec(name).attribute("capture_objects")
    codes = [electrical(quantity, 8, rate) for quantity in (1, 2, 3, 4, 9, 10) for rate in range(9)][: int(count)]
    try:
        holley.meter.get(attribute)
    except Refused as refusal:
        raise Inconclusive(f"{name} is no profile whose capture objects the bench can read") from refusal
    items = array(Column(holley.quantities.place(code)).to_data() for code in codes)
    expect_taken(refusal_of(lambda: holley.meter.change(attribute, items)), f"the change of {name}")
    got = [column.attribute.obis for column in read_columns(holley.meter.get(attribute))]
    expect(list(map(str, got)), "the items").to_be(list(map(str, codes)), holley.meter.last_exchange)
