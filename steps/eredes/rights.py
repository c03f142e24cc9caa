"""The rights of each client (annex C), as its object list shows them and as the meter grants them."""

from collections.abc import Iterator
from dataclasses import dataclass

from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.sweep import Sweep
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Exchange
from steps.answers import PASSING_TROUBLE
from steps.eredes.tables import MODEL, Row, attributes, codes, rows
from steps.tables import Table, numbers

_SHARE = "(?P<share>the full rights|reading alone|no rights|the broadcast rows)"
_PROFILE = MODEL["load-profile"].interface.id
# Writing even the present value may clear a profile or start a schedule.
_NOT_TO_BE_WRITTEN = (_PROFILE, MODEL["prime-version-schedule"].interface.id)


@dataclass(frozen=True)
class Attempt:
    row: Row
    attribute: Attribute
    column: str
    succeeded: bool
    exchange: Exchange


def _granted(row: Row, column: str, share: str) -> list[int]:
    """The attributes or methods of the row's column that a client with this share of the rights has."""
    has = {
        "the full rights": True,
        "reading alone": column == "read",
        "the broadcast rows": row["broadcast"] == "yes",
    }
    return numbers(row[column]) if has.get(share) else []


def _differences(sweep: Sweep, row: Row, obis: Obis, share: str) -> Iterator[str]:
    listed = sweep.listed(int(row["class"]), obis)
    if listed is None:
        yield from [f"{obis} of class {row['class']} is not listed"] * bool(_granted(row, "read", share))
        return
    for number in numbers(row["read"]):
        shown = sweep.member(listed, number).rights._asdict()
        for column in ("read", "write"):
            if shown[column] not in (None, number in _granted(row, column, share)):
                yield f"it may {'' if shown[column] else 'not '}{column} attribute {number} of {obis}"
    for number in numbers(row["invoke"]):
        # A list may leave out the methods that it does not grant.
        if (may := bool(listed.method_modes.get(number))) != (number in _granted(row, "invoke", share)):
            yield f"it may {'' if may else 'not '}invoke method {number} of {obis}"


@given("annex C gives these full rights", target_fixture="annex_rights")
def full_rights(declaration: Declaration, datatable: Table) -> list[Row]:
    return rows(datatable, declaration)


@then(parsers.re(rf"the object list of the (?P<client>[\w-]+) client gives it {_SHARE}"))
def list_shows_rights(meter: Meter, annex_rights: list[Row], client: str, share: str) -> None:
    sweep = Sweep(meter, client)
    objects = [(row, obis) for row in annex_rights for obis in codes(row["objects"])]
    differences = [text for row, obis in objects for text in _differences(sweep, row, obis, share)]
    expect(differences, f"where the rights to {len(objects)} objects differ from annex C").to_be([], sweep.listing)


def _try(meter: Meter, name: str, row: Row, attribute: Attribute, value: Data | None = None) -> Attempt:
    client = meter.client_named(name)
    try:
        result = client.write(attribute, value) if value else client.read(attribute).result
    except Refused:
        # An exception response, after which the association may be gone.
        meter.close()
        result = AccessResult.READ_WRITE_DENIED
    if result in PASSING_TROUBLE:
        raise Inconclusive(f"the meter could not serve {attribute}: {result}")
    succeeded = result is AccessResult.SUCCESS if value else not isinstance(result, AccessResult)
    return Attempt(row, attribute, "write" if value else "read", succeeded, client.last_exchange)


@when(parsers.parse("the {client} client reads the first object of each row"), target_fixture="attempts")
def read_each_row(meter: Meter, annex_rights: list[Row], client: str) -> list[Attempt]:
    # Of a profile, its columns: a buffer can be long.
    firsts = [(row, attributes(row, "read")[0]) for row in annex_rights]
    return [_try(meter, client, row, each._replace(number=2 + (each.class_id == _PROFILE))) for row, each in firsts]


@when(parsers.parse("the {client} client writes the present value of a setting in each row"), target_fixture="attempts")
def write_each_row(meter: Meter, annex_rights: list[Row], client: str) -> list[Attempt]:
    meter.changes.require(Change.SETTINGS, "writing settings")
    chosen = [row for row in annex_rights if row["write"] and int(row["class"]) not in _NOT_TO_BE_WRITTEN]
    settings = [(row, attributes(row, "write")[0]) for row in chosen]
    present = [(row, attribute, meter.get(attribute)) for row, attribute in settings]
    return [_try(meter, client, *each) for each in present]


@then(parsers.re(f"it (?:gets a value|succeeds) just where {_SHARE} allow it"))
def attempts_follow_rights(attempts: list[Attempt], share: str) -> None:
    for each in attempts:
        allowed = each.attribute.number in _granted(each.row, each.column, share)
        # A meter may also refuse a value that it holds from the factory, such as an empty period.
        only_the_value = allowed and each.column == "write"
        expect(
            "granted" if each.succeeded else "refused", f"to {each.column} {each.attribute}", inferred=only_the_value
        ).to_be("granted" if allowed else "refused", each.exchange)
