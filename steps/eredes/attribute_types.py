"""The types, scalers and defaults of annex C, and the model code."""

import re

from pytest_bdd import parsers, then

from meterbench.clients.meter import Meter
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.objects import SCALER_UNIT, scaler_of
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Attribute
from steps.eredes.access import answer_to
from steps.eredes.object_list import Inventory
from steps.eredes.tables import MODEL, Row, Table, attributes, codes, rows, rule_of

DEMAND_REGISTER = MODEL["active-import-demand"]
_MODEL_CODE_BYTES = slice(2, 4)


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


def _declared_code(declaration: Declaration) -> str:
    code = str(declaration.options["model-code"]).upper()
    if not re.fullmatch("[0-9A-F]{4}", code):
        raise Inconclusive(f"the declaration's model-code is {code!r}, and not four hex digits")
    return code


@then("device id 2 holds the declared model code")
def holds_model_code(meter: Meter, declaration: Declaration) -> None:
    code, held = _declared_code(declaration), meter.get(MODEL["device-id-2"].value).octets
    anywhere = bytes.fromhex(code) in held or code.encode() in held.upper()
    expect(held, "device id 2").to_meet(anywhere, f"the model code {code}", meter.last_exchange)
    expect(held[_MODEL_CODE_BYTES], "its third and fourth byte", inferred=True).to_be(
        bytes.fromhex(code), meter.last_exchange
    )


@then(parsers.parse("the model code starts with {digit}"))
def model_code_starts_with(meter: Meter, declaration: Declaration, digit: str) -> None:
    expect(_declared_code(declaration)[0], "the model code's first digit").to_be(digit, meter.last_exchange)


@then(parsers.re(r"its second digit should be (?P<digits>[\d, or]+), for the PRIME version"))
def model_code_names_prime(meter: Meter, declaration: Declaration, digits: str) -> None:
    expect(_declared_code(declaration)[1], "the model code's second digit", inferred=True).to_be_one_of(
        re.findall(r"\d", digits), meter.last_exchange
    )
