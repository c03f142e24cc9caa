"""The automatic and the manual display list."""

from pytest_bdd import parsers, then

from meterbench.clients.meter import Meter
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.profile import Column, read_columns
from meterbench.results.checks import expect
from steps.eredes.access import require_taken
from steps.eredes.load_profile import columns_data, names
from steps.eredes.tables import MODEL, attributes, rows
from steps.tables import Table

_LISTS = {
    mode: MODEL[name].attribute("capture_objects")
    for mode, name in (("automatic", "auto-scroll"), ("manual", "manual-scroll"))
}


def listed_columns(table: Table, declaration: Declaration) -> list[Column]:
    return [Column(attribute) for row in rows(table, declaration) for attribute in attributes(row)]


@then(parsers.re("the (?P<mode>automatic|manual) display list is"))
def list_is(meter: Meter, declaration: Declaration, datatable: Table, mode: str) -> None:
    shown = read_columns(meter.get(_LISTS[mode]))
    expect(names(shown), f"the {mode} list").to_be(names(listed_columns(datatable, declaration)), meter.last_exchange)


@then(parsers.parse("the {mode} display list takes these items, {count:d} at a time"))
def list_takes(meter: Meter, declaration: Declaration, datatable: Table, mode: str, count: int) -> None:
    items = listed_columns(datatable, declaration)
    for first in range(0, len(items), count):
        batch = items[first : first + count]
        require_taken(
            meter, _LISTS[mode], columns_data(batch), f"the items {batch[0].attribute} to {batch[-1].attribute}"
        )
        expect(names(read_columns(meter.get(_LISTS[mode]))), f"the {mode} list").to_be(
            names(batch), meter.last_exchange
        )
