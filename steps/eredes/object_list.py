"""Which objects a meter has (annex B)."""

from collections.abc import Iterable

import pytest
from pytest_bdd import parsers, then

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.object_list import object_list
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data
from meterbench.results.checks import expect
from meterbench.specs.obis import Attribute, Obis
from meterbench.transports.trace import Exchange
from steps.eredes.access import answer_to
from steps.eredes.tables import codes, rows, rule_of
from steps.tables import Table


class Inventory:
    """The object lists of the lab's clients, each read when it is first needed."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._lists: dict[str, dict[Obis, int]] = {}
        self.evidence = Exchange()

    def classes(self, client: str | None = None) -> dict[Obis, int]:
        name = client or self._meter.best_client
        if name not in self._lists:
            reading = object_list(self._meter, name)
            self._lists[name] = {each.obis: each.class_id for each in reading.objects}
            self.evidence = self.evidence if client else reading.exchange
        return self._lists[name]

    def missing(self, wanted: Iterable[Obis]) -> list[Obis]:
        """Those that no client is shown."""
        left = [obis for obis in wanted if obis not in self.classes()]
        for client in self._meter.clients:
            try:
                left = [obis for obis in left if obis not in self.classes(client)]
            except Refused:
                # Secured firmware admits some clients on the optical port only.
                continue
        return left


@pytest.fixture
def eredes_inventory(meter: Meter) -> Inventory:
    return Inventory(meter)


@then(parsers.re("the meter (?:has these objects|(?P<doubt>should) have these objects, whose columns .*)"))
def has_objects(eredes_inventory: Inventory, declaration: Declaration, datatable: Table, doubt: str | None) -> None:
    wanted = {obis: row["what"] for row in rows(datatable, declaration) for obis in codes(row["objects"])}
    missing = [f"{obis} ({wanted[obis]})" for obis in eredes_inventory.missing(wanted)]
    expect(missing, f"of {len(wanted)} objects, those in no object list", inferred=bool(doubt)).to_be(
        [], eredes_inventory.evidence
    )


@then("the meter has none of these objects")
def lacks_objects(meter: Meter, eredes_inventory: Inventory, declaration: Declaration, datatable: Table) -> None:
    listed = eredes_inventory.classes()
    for row in rows(datatable, declaration):
        unwanted = codes(row["objects"])
        expect([obis for obis in unwanted if obis in listed], f"{row['what']}: listed", rule=rule_of(row)).to_be(
            [], eredes_inventory.evidence
        )
        for obis in unwanted:
            answer = answer_to(meter, Attribute(int(row["class"]), obis, 1))
            served = isinstance(answer, Data)
            expect("a value" if served else answer, f"reading {obis} ({row['what']})", rule=rule_of(row)).to_meet(
                not served, "a refusal", meter.last_exchange
            )
