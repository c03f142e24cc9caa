"""Reading and changing the concentrator's parameters: S12 and B07, S41 and B41 (8.14, 8.15)."""

from dataclasses import dataclass
from urllib.parse import urlsplit

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import SHOWN_BY, Concentrator, same_value
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import NotApplicable, expect
from meterbench.specs.dtc_schemas import own_fields
from steps.flow import expect_status, taken

_ORDER = r"(?P<name>B07|B41)"
_REPORT = r"(?P<report>S12|S41)"
# A feature tries to write it all the same.
_READ_ONLY = ("Mod",)
# They change by themselves.
_RESTLESS = ("Fh", "Bat")


@dataclass(frozen=True)
class Reconfiguration:
    before: dict[str, str]
    sent: dict[str, str]


def _reported(transaction: Transaction, report: str) -> dict[str, str]:
    records = [each for each in transaction.content(report) if each.tag == report]
    expect(len(records), f"{report} records").to_be(1, transaction.report_evidence(report))
    return records[0].fields


def _expect_values(transaction: Transaction, report: str, wanted: dict[str, str]) -> None:
    fields = _reported(transaction, report)
    for name, value in wanted.items():
        shown = expect(fields.get(name), f"{name} in {report}")
        shown.to_meet(same_value(fields.get(name), value), value, transaction.report_evidence(report))


@given(parsers.re(rf"a {_ORDER} is to set (?P<values>\w+=\S+(?: \w+=\S+)*)"), target_fixture="reconfiguration")
def prepare_change(concentrator: Concentrator, name: str, values: str) -> Reconfiguration:
    """A parameter that has its value already gets the next, where the feature gives one after a slash."""
    before = concentrator.parameters(SHOWN_BY[name]).fields
    sent = {}
    for parameter, _, choices in (each.partition("=") for each in values.split()):
        first, _, second = (choices, "", "") if parameter.startswith("URL") else choices.partition("/")
        sent[parameter] = second if second and same_value(before.get(parameter), first) else first
    partners = [f"IP{each[3:]}" if each.startswith("URL") else f"URL{each[2:]}" for each in sent]
    writable = [each for each in sent if each not in _READ_ONLY]
    concentrator.preserve([*writable, *(each for each in partners if each in before)], name)
    return Reconfiguration(dict(before), sent)


@given("a B07 is to set these parameters", target_fixture="reconfiguration")
def prepare_changes(concentrator: Concentrator, datatable: list[list[str]]) -> Reconfiguration:
    return prepare_change(concentrator, "B07", " ".join("=".join(row) for row in datatable))


@when(parsers.re(rf"the head end sends that {_ORDER}"), target_fixture="order")
def send_change(concentrator: Concentrator, reconfiguration: Reconfiguration, name: str) -> Transaction:
    return taken(concentrator.order(name, [Record(name, reconfiguration.sent)]))


@then(parsers.re(rf"the order's {_REPORT} has the new values(?:, but for (?P<kept>\w+))?, and all else as before"))
def report_has_new_values(order: Transaction, reconfiguration: Reconfiguration, report: str, kept: str | None) -> None:
    new = {name: value for name, value in reconfiguration.sent.items() if name != kept}
    _expect_values(order, report, new)
    fields = _reported(order, report)
    others = (name for name in reconfiguration.before if name not in (*new, *_RESTLESS))
    changed = [name for name in others if fields.get(name) != reconfiguration.before[name]]
    expect(changed, "other parameters that changed").to_be([], order.report_evidence(report))


@then("it ends with status 4, unless its S41 has the new values")
def status_tells_what_was_taken(order: Transaction, reconfiguration: Reconfiguration) -> None:
    """No parameter of B41 is read-only, so what cannot be set is the concentrator's own choice."""
    if order.status is RequestStatus.MALFORMED_REQUEST:
        raise NotApplicable("the concentrator takes the whole B41 for malformed")
    fields = _reported(order, "S41")
    if all(same_value(fields.get(name), value) for name, value in reconfiguration.sent.items()):
        raise NotApplicable("the concentrator stores any text as a URL")
    expect_status(order, RequestStatus.PARTIALLY_APPLIED)


@then(parsers.re(rf"a later {_REPORT} has the new values"))
def later_report_has_new_values(concentrator: Concentrator, reconfiguration: Reconfiguration, report: str) -> None:
    _expect_values(taken(concentrator.ask(report)), report, reconfiguration.sent)


@then(parsers.re(r"the order's S41 has (?P<address>IP\w+)=(?P<host>\S+), and that host in (?P<url>URL\w+)"))
def address_and_url_agree(order: Transaction, address: str, host: str, url: str) -> None:
    _expect_values(order, "S41", {address: host})
    text = _reported(order, "S41").get(url, "")
    try:
        named = urlsplit(text).hostname
    except ValueError:
        named = None
    expect(text, url).to_meet(named == host, f"a URL with the host {host}", order.report_evidence("S41"))


@then(parsers.re(rf"the {_REPORT} has each numeric parameter of its table(?:, or lacks only (?P<optional>.+))?"))
def report_is_complete(transaction: Transaction, report: str, optional: str | None) -> None:
    """Section 6 lets a tag with no data be left out, which a text or an address can be."""
    fields, excused = _reported(transaction, report), (optional or "").split(", ")
    numeric = [name for name, field in own_fields(report).items() if field.type.base not in ("string", "hexBinary", "")]
    missing = [
        name for name in numeric if name not in fields and name not in excused and not own_fields(report)[name].doubtful
    ]
    expect(missing, f"the parameters that {report} lacks").to_be([], transaction.report_evidence(report))


@then(parsers.re(rf"the {_REPORT} shows no password"))
def report_has_no_secret(transaction: Transaction, report: str) -> None:
    order = next(name for name, shown_by in SHOWN_BY.items() if shown_by == report)
    secret = own_fields(order).keys() - own_fields(report).keys()
    # An empty attribute, or one of stars, gives nothing away.
    shown = [name for name, value in _reported(transaction, report).items() if name in secret and value.strip("*")]
    expect(shown, "the parameters that can only be written").to_be([], transaction.report_evidence(report))
