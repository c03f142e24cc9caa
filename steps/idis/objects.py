"""The IDIS object tables against the meter's object list."""

from collections.abc import Iterable

from pytest_bdd import parsers, then

from meterbench.clients.meter import Meter
from meterbench.clients.object_list import object_list
from meterbench.clients.sweep import Sweep
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.objects import ListedObject
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import expect, observe
from meterbench.results.gathering import Findings
from meterbench.specs.conditions import condition
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import ObjectSpec
from steps.idis.model import OBJECTS
from steps.object_model import judge_present

_IP_SETUPS = (OBJECTS["ipv4-setup"], OBJECTS["ipv6-setup"])
_MEDIA_TABLE = 10


def _of_table(declaration: Declaration, table: int) -> list[ObjectSpec]:
    return [each for each in declaration.objects.values() if each.facts.get("table") == table]


def _instances(sweep: Sweep, specs: Iterable[ObjectSpec]) -> list[ListedObject]:
    """The listed objects that differ from one of these in group B at most."""
    kinds = {(each.interface.id, each.obis[2:]) for each in specs}
    return [each for each in sweep.objects if (each.class_id, each.obis[2:]) in kinds]


@then(parsers.parse("each object of table {table:d} is listed with its class, and tells its logical name"))
def table_is_present(sweep: Sweep, declaration: Declaration, table: int) -> None:
    findings = Findings("objects", "present")
    for spec in _of_table(declaration, table):
        if spec.facts.get("optional"):
            continue
        if undeclared := {condition(text).name for text in spec.needs} - declaration.options.keys():
            findings.not_judged(f"{spec.name} {spec.obis}", f"{min(undeclared)} is not declared")
        elif spec.facts.get("may_be_absent") and all(each.obis != spec.obis for each in sweep.objects):
            findings.warn(f"{spec.name} {spec.obis}", f"listed with class {spec.interface.id}", "absent")
        else:
            judge_present(sweep, spec.name, spec.interface.id, spec.obis, findings)
    findings.conclude()


@then("each declared optional object is listed with its class, and tells its logical name")
def optional_objects_are_present(sweep: Sweep, declaration: Declaration) -> None:
    findings = Findings("optional objects", "present")
    declared = [
        (class_id, Obis.parse(code)) for class_id, codes in declaration.optional_objects.items() for code in codes
    ]
    observe("optional-objects", [str(obis) for class_id, obis in declared if sweep.listed(class_id, obis)])
    for class_id, obis in declared:
        judge_present(sweep, "the optional object", class_id, obis, findings)
    findings.conclude()


@then("the push script table has these scripts, for each push setup that the meter has")
def push_scripts_are(meter: Meter, declaration: Declaration, datatable: list[list[str]]) -> None:
    listed = {each.obis for each in object_list(meter).objects}
    listed |= {each.obis for each in declaration.objects.values()}
    reading = meter.read(OBJECTS["push-scripts"].value)
    if isinstance(reading.result, AccessResult):
        expect(reading.result, "the push script table").to_meet(False, "its scripts", reading.exchange)
    scripts = {number.integer: actions for number, actions in (each.members(2) for each in reading.value.items)}
    findings = Findings("scripts", "as in the table")
    for number, service, class_id, name, method, parameter in datatable[1:]:
        if Obis.parse(name) not in listed:
            continue
        wanted = _action_text(int(service), int(class_id), Obis.parse(name), int(method), parameter)
        actions = scripts[int(number)].items if int(number) in scripts else ()
        got = "; ".join(map(_described, actions)) or "no action"
        if got == wanted:
            findings.held()
        else:
            findings.fail(f"script {number}", wanted, got, reading.exchange)
    findings.conclude()


def _described(action: Data) -> str:
    service, class_id, name, index, parameter = action.members(5)
    return _action_text(service.integer, class_id.integer, Obis(name.octets), index.integer, parameter.plain())


def _action_text(service: int, class_id: int, name: Obis, index: int, parameter: str) -> str:
    return f"service {service} on {name} of class {class_id}, index {index}, with {parameter}"


@then(parsers.parse("it lists an IPv4 setup {ipv4} or an IPv6 setup {ipv6}"))
def an_ip_setup_is_listed(sweep: Sweep, ipv4: str, ipv6: str) -> None:
    places = zip(_IP_SETUPS, (ipv4, ipv6), strict=True)
    found = [spec.name for spec, code in places if sweep.listed(spec.interface.id, Obis.parse(code))]
    expect(found, "the IP setups", rule="IDIS-7.2.1.1-b").to_meet(bool(found), "at least one", sweep.listing)


@then("group B of its TCP-UDP and IP setups counts from 0 without a gap")
def instances_count_up(sweep: Sweep) -> None:
    for subject, specs in (("TCP-UDP", [OBJECTS["tcp-udp-setup"]]), ("IP", _IP_SETUPS)):
        groups = sorted({each.obis[1] for each in _instances(sweep, specs)})
        expectation = expect(groups, f"group B of the {subject} setups", rule="IDIS-7.2.1.1-d")
        expectation.to_be(list(range(len(groups))), sweep.listing)


@then("the data link reference of an IP setup names an object of table 10 for the declared medium")
def reference_names_medium(sweep: Sweep, declaration: Declaration) -> None:
    own = [each.obis for each in _of_table(declaration, _MEDIA_TABLE) if each.needs]
    answers = [sweep.read(sweep.member(each, 2)) for each in _instances(sweep, _IP_SETUPS)]
    names = [Obis(each.outcome.octets) for each in answers if isinstance(each.outcome, Data)]
    held = any(name[2:] == each[2:] for name in names for each in own)
    expect([str(name) or "empty" for name in names], "the data link references").to_meet(
        held, " or ".join(map(str, own)), answers[0].exchange if answers else sweep.listing
    )
