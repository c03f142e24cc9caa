"""The object list, single values and the clock."""

from collections import Counter

from pytest_bdd import given, parsers, then, when

from meterbench.clients.dlms import Reading
from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.object_list import keep_object_list, object_list
from meterbench.protocols.dlms.data import DataType
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import read_object_list
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.findings import errors
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.object_model import object_model
from steps.answers import PASSING_TROUBLE

_ASSOCIATION, _CLOCK = (object_model("cosem")[name] for name in ("association", "clock"))
_DATA_CLASS = 1


def unless_denied(reading: Reading, client: str, what: str) -> Reading:
    """A client need not be offered a value. A meter that is in trouble has not shown whether it is."""
    if reading.result in PASSING_TROUBLE:
        raise Inconclusive(f"the meter could not give {what}: {reading.result}")
    if isinstance(reading.result, AccessResult):
        raise NotApplicable(f"the {client} client cannot read {what} ({reading.result.words})")
    return reading


def require_readable(meter: Meter, attribute: Attribute, what: str) -> Reading:
    return unless_denied(meter.read(attribute), meter.best_client, what)


@given(parsers.parse("the object list has no object {obis}"))
def object_is_unlisted(meter: Meter, obis: str) -> None:
    if any(each.obis == Obis.parse(obis) for each in object_list(meter).objects):
        raise Inconclusive(f"the meter has an object {obis}")


@given("the client may read the clock")
def clock_is_readable(meter: Meter) -> None:
    require_readable(meter, _CLOCK.value, "the clock")


@when("the client reads the object list", target_fixture="reading")
def ask_for_object_list(meter: Meter) -> Reading:
    reading = meter.read(_ASSOCIATION.value)
    keep_object_list(meter, meter.best_client, reading)
    return reading


@when("the client reads the clock", target_fixture="reading")
def read_clock(meter: Meter) -> Reading:
    return meter.read(_CLOCK.value)


@when(parsers.parse("the client reads the value of a data object {obis}"), target_fixture="answer")
def read_data_object(meter: Meter, obis: str) -> Reading | Refused:
    # Associate first, so that a refused association does not pass for a refused read.
    client = meter.client
    try:
        return client.read(Attribute(_DATA_CLASS, Obis.parse(obis), 2))
    except Refused as exception_response:
        return exception_response


@then("the meter refuses the read")
def read_is_refused(answer: Reading | Refused) -> None:
    if isinstance(answer, Refused):
        got, refused, evidence = str(answer), True, answer.evidence
    elif isinstance(answer.result, AccessResult):
        got, refused, evidence = str(answer.result), answer.result is not AccessResult.SUCCESS, answer.exchange
    else:
        got, refused, evidence = f"a value of type {answer.best_value.shape}", False, answer.exchange
    expect(got, "the answer").to_meet(refused, "a refusal", evidence)


@then(parsers.parse("the value is a well-formed {type_name}"))
def value_is_well_formed(reading: Reading, type_name: str) -> None:
    expect(reading.best_value.type.label, "the value's type").to_be(type_name, reading.exchange)
    flaws = [f"at byte {flaw.place}, {flaw.text}" for flaw in errors(reading.findings)]
    expect(flaws, "flaws in the encoding").to_be([], reading.exchange)


@then("it is a well-formed list that names each object once")
def list_is_well_formed(reading: Reading) -> None:
    listed = read_object_list(reading.value)
    expect(len(listed), "the number of objects").to_meet(bool(listed), "at least 1", reading.exchange)
    counts = Counter((each.class_id, each.obis) for each in listed)
    repeated = [f"{obis} of class {class_id}" for (class_id, obis), count in counts.items() if count > 1]
    expect(repeated, "objects listed twice").to_be([], reading.exchange)


@then("each logical name that it calls readable reads as listed")
def listed_objects_exist(meter: Meter, reading: Reading) -> None:
    readable = [each for each in read_object_list(reading.value) if 1 in each.readable]
    wrong, evidence = [], None
    for listed in readable:
        name = meter.read(Attribute(listed.class_id, listed.obis, 1))
        if isinstance(name.result, AccessResult) or name.value.value != listed.obis:
            answer = name.result.words if isinstance(name.result, AccessResult) else name.value.plain()
            wrong.append(f"{listed.obis} of class {listed.class_id} gives {answer}")
            evidence = evidence or name.exchange
    expect(wrong, f"of {len(readable)} logical names, those that read otherwise", rule="DLMS-object-list").to_be(
        [], evidence
    )


@then("the value is a real date and time")
def value_is_date_time(reading: Reading) -> None:
    time = DateTime.from_data(reading.value.of(DataType.OCTET_STRING))
    expect("; ".join([str(time), *time.flaws()]), "the time").to_meet(
        not time.flaws(), "a real date and time", reading.exchange
    )
