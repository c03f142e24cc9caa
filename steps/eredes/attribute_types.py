"""The types, scalers and defaults of annex C."""

from pytest_bdd import then

from meterbench.clients.meter import Meter
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.objects import SCALER_UNIT, scaler_of
from meterbench.results.checks import expect
from meterbench.specs.obis import Attribute
from steps.eredes.access import answer_to
from steps.eredes.object_list import Inventory
from steps.eredes.tables import MODEL, Row, attributes, codes, rows, rule_of
from steps.tables import Table

DEMAND_REGISTER = MODEL["active-import-demand"]


def _described(answer: object, row: Row) -> str:
    """In as much detail as the row gives."""
    if not isinstance(answer, Data):
        return str(answer)
    shape = answer.shape if "[" in row["type"] else answer.type.label
    plain = answer.plain()
    value = ", ".join(map(str, plain)) if isinstance(plain, list) else str(plain)
    return f"{shape} {value}" if row["value"] else shape


@then("the meter's attributes are as follows")
def attributes_are(meter: Meter, declaration: Declaration, datatable: Table) -> None:
    for row in rows(datatable, declaration):
        expected, wrong, evidence = f"{row['type']} {row['value']}".strip(), [], None
        for attribute in attributes(row):
            if (got := _described(answer_to(meter, attribute), row)) != expected:
                wrong.append(f"{got} in {attribute}")
                evidence = evidence or meter.last_exchange
        subject = f"attribute {row['attribute']} of {row['objects']}"
        expect(wrong or expected, subject, rule=rule_of(row)).to_meet(
            not wrong, expected, evidence or meter.last_exchange
        )


@then("the meter's registers have these scalers")
def scalers_are(meter: Meter, eredes_inventory: Inventory, declaration: Declaration, datatable: Table) -> None:
    for row in rows(datatable, declaration):
        coarsest, _, or_less = row["scaler"].partition(" ")
        for obis in codes(row["objects"]):
            class_id = eredes_inventory.classes().get(obis)
            expect(class_id, f"the class of {obis}").to_meet(bool(class_id), "a register", eredes_inventory.evidence)
            is_demand = class_id == DEMAND_REGISTER.interface.id
            number = DEMAND_REGISTER.attribute("scaler_unit").number if is_demand else SCALER_UNIT
            scaler = scaler_of(meter.get(Attribute(class_id or 0, obis, number)))
            held = scaler <= int(coarsest) if or_less else scaler == int(coarsest)
            expect(scaler, f"the scaler of {obis}").to_meet(held, row["scaler"], meter.last_exchange)
