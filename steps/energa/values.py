"""The values of an Energa meter's objects, by their names in the model."""

from dataclasses import replace

from pytest_bdd import given, parsers, then, when

from meterbench.clients.meter import Meter
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data, array, double_long_unsigned, octet_string
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import scaler_of
from meterbench.protocols.dlms.profile import Column, read_columns
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import expect
from meterbench.results.gathering import Findings
from meterbench.specs.obis import Attribute
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import Change
from steps.tables import numbers

OBJECTS = object_model("energa")
Table = list[list[str]]


def attribute_of(reference: str) -> Attribute:
    """For "object.attribute", or "object" and its attribute 2."""
    name, _, attribute = reference.partition(".")
    return OBJECTS[name].attribute(attribute) if attribute else OBJECTS[name].value


def names_in(text: str) -> list[str]:
    return [each.strip() for each in text.replace(" and ", ",").split(",") if each.strip()]


def number(meter: Meter, reference: str) -> int:
    return meter.get(attribute_of(reference)).integer


def amount(meter: Meter, reference: str) -> float:
    """A register's value in its unit."""
    scaler = scaler_of(meter.get(OBJECTS[reference.partition(".")[0]].attribute("scaler_unit")))
    return number(meter, reference) * 10.0**scaler


def phases_of(declaration: Declaration) -> range:
    return range(1, 2 if declaration.meets("phases=1") else 4)


@given(parsers.parse('the value of "{reference}" is {value:d}'))
def set_number(meter: Meter, reference: str, value: int) -> None:
    attribute = attribute_of(reference)
    meter.change(attribute, Data(meter.get(attribute).type, value))


@when(parsers.parse('the client gives "{reference}" another value'))
def change_setting(meter: Meter, reference: str) -> None:
    """The nearest one, so that the meter works much as before."""
    attribute = attribute_of(reference)
    old = meter.get(attribute)
    if isinstance(old.value, bytes) and "daylight" in reference:
        stamp = DateTime.from_data(old)
        meter.change(attribute, replace(stamp, hour=(stamp.hour + 1) % 24).to_data())
    elif isinstance(old.value, bytes):
        meter.change(attribute, octet_string(old.value[:-1] + (b"2" if old.value.endswith(b"1") else b"1")))
    elif reference.endswith("capture_period"):
        meter.changes.require(Change.DATA, "changing a capture period")
        meter.changes.cannot_undo(f"the profile {attribute.obis} of {meter.id} may have been cleared")
        meter.change(attribute, double_long_unsigned(1800 if old.integer == 900 else 900))
    else:
        lowest = OBJECTS[reference.partition(".")[0]].facts.get("ranges", {}).get("value", [1])[0]
        meter.change(attribute, Data(old.type, old.integer + (-1 if old.integer > lowest else 1)))


@then(parsers.parse('the value of "{reference}" has become {value:d}'))
def number_is(meter: Meter, reference: str, value: int) -> None:
    expect(number(meter, reference), reference).to_be(value, meter.last_exchange)


@then("these attributes of the Energa model have these values")
def attributes_have_values(meter: Meter, datatable: Table) -> None:
    findings = Findings("attributes", "as the tables state")
    for references, expected in datatable[1:]:
        for reference in names_in(references):
            value, bound = number(meter, reference), int(expected.split()[-1])
            if value >= bound if expected.startswith("at least") else value == bound:
                findings.held()
            else:
                findings.fail(reference, expected, str(value), meter.last_exchange)
    findings.conclude()


@then(parsers.parse('the schedule "{name}" has type {kind:d}, and runs {script} of {table}'))
def schedule_runs(meter: Meter, name: str, kind: int, script: str, table: str) -> None:
    spec = OBJECTS[name]
    client = meter.client_named("management" if spec.rights_of("management", "type") else "firmware")
    expect(client.get(spec.attribute("type")).integer, "the type").to_be(kind, client.last_exchange)
    reference = ScriptReference.from_data(client.get(spec.attribute("executed_script")))
    expect(str(reference.table), "the script table").to_be(table, client.last_exchange)
    if script != "a script":
        expect(f"script {reference.selector}", "the selector").to_be(script, client.last_exchange)


@then(parsers.re(r'the columns of "(?P<name>[\w-]+)" are(?P<order> in any order)? (?P<columns>.+)'))
def columns_are(meter: Meter, declaration: Declaration, name: str, order: str | None, columns: str) -> None:
    """A column may have alternatives, with "or". A single-phase meter may leave out those of L2 and L3."""
    got = [each.attribute for each in read_columns(meter.get(OBJECTS[name].attribute("capture_objects")))]
    wanted = {text: [attribute_of(each) for each in text.split(" or ")] for text in names_in(columns)}
    kept = [
        choices
        for text, choices in wanted.items()
        if text.partition(" ")[0].partition(".")[0] in declaration.objects or choices[0] in got
    ]
    if order:
        got, kept = sorted(got), sorted(kept)
    held = len(got) == len(kept) and all(column in choices for column, choices in zip(got, kept, strict=True))
    expected = ", ".join(" or ".join(str(each.obis) for each in choices) for choices in kept)
    expect([str(each.obis) for each in got], f"the columns of {name}").to_meet(held, expected, meter.last_exchange)


@then(parsers.parse('the display list "{name}" takes {count:d} items'))
def display_takes(meter: Meter, name: str, count: int) -> None:
    registers = [each for each in OBJECTS.values() if each.obis[0] == 1 and each.obis[3] == 8]
    expect_taken(
        meter,
        OBJECTS[name].attribute("capture_objects"),
        array(Column(each.value).to_data() for each in registers[:count]),
    )


@then(parsers.parse('"{reference}" takes each of {values}'))
def takes_numbers(meter: Meter, reference: str, values: str) -> None:
    attribute = attribute_of(reference)
    for value in numbers(values):
        expect_taken(meter, attribute, Data(meter.get(attribute).type, value))


def expect_taken(meter: Meter, attribute: Attribute, value: Data) -> None:
    meter.preserve(attribute, Change.SETTINGS)
    client = meter.client
    expect(client.write(attribute, value), f"the answer to writing {value.shape}").to_be(
        AccessResult.SUCCESS, client.last_exchange
    )
    expect(meter.get(attribute).plain(), "what it reads back").to_be(value.plain(), meter.last_exchange)
