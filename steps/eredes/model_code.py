"""The code of the meter's model, as declared and as the meter shows it."""

import re

from pytest_bdd import parsers, then

from meterbench.clients.meter import Meter
from meterbench.lab.declaration import Declaration
from meterbench.results.checks import Inconclusive, expect
from steps.eredes.tables import MODEL

_MODEL_CODE_BYTES = slice(2, 4)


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
