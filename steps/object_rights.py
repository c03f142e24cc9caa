"""A client's rights against those that a profile's model states. Each is tried both ways."""

from collections.abc import Iterator

from pytest_bdd import parsers, then

from meterbench.clients.errors import Refused, Violation
from meterbench.clients.meter import Meter
from meterbench.clients.sweep import Answer, Member
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.dlms.typed_values import typed
from meterbench.results.gathering import Findings
from meterbench.specs.object_model import ANY_ATTRIBUTE, ObjectSpec
from meterbench.specs.vocabulary import Change
from steps.object_model import ModelSurvey, findings_on, place_of
from steps.sweep import DENIALS

_CLOCK_CLASS = 8
_PLAIN_CLASSES = (1, 3)


def _stated_attributes(survey: ModelSurvey) -> Iterator[tuple[ObjectSpec, str]]:
    for spec in survey.objects:
        for attribute in spec.interface.attributes:
            if spec.rights.keys() & {attribute, ANY_ATTRIBUTE}:
                yield spec, attribute


def _judge(place: str, granted: bool, done: bool, answer: Answer, findings: Findings) -> None:
    if isinstance(answer.outcome, Violation):
        findings.fail(place, answer.outcome.expected, answer.outcome.got, answer.exchange)
    elif done == granted:
        findings.held()
    elif done:
        findings.fail(place, "a refusal", str(answer), answer.exchange)
    elif answer.outcome in DENIALS:
        findings.fail(place, "granted", str(answer), answer.exchange)
    else:
        findings.not_judged(place, f"the answer neither grants nor denies the right: {answer}")


def _judge_listed(
    place: str, granted: bool, listed: bool | None, survey: ModelSurvey, client: str, findings: Findings
) -> None:
    if listed is None:
        findings.not_judged(place, "it is not safe to try, and the object list does not settle it")
    elif listed == granted:
        findings.held()
    else:
        words = {True: "granted", False: "denied"}
        findings.fail(place, words[granted], f"{words[listed]} in the object list", survey.sweep(client).listing)


@then(parsers.parse("the {client} client can read what the {model} model lets it, and nothing else"))
def read_rights_hold(meter: Meter, declaration: Declaration, client: str, model: str) -> None:
    survey, findings = ModelSurvey(meter, declaration, model), Findings("attributes", "read or refused as stated")
    for spec, attribute in _stated_attributes(survey):
        answer = survey.sweep(client).read(survey.member(client, spec, attribute))
        granted = "r" in spec.rights_of(client, attribute)
        _judge(
            place_of(spec, attribute),
            granted,
            answer.gave_value,
            answer,
            findings_on(spec, attribute, findings, client),
        )
    findings.conclude()


def _may_be_rewritten(member: Member, spec: ObjectSpec, granted: bool) -> bool:
    """A model tells more than a class does. These cases have no leave to set the clock."""
    if member.name in ("buffer", "object_list") or (spec.interface.id, member.name) == (_CLOCK_CLASS, "time"):
        return False
    harmless = member.name in spec.facts.get("settings", ()) or spec.interface.id in _PLAIN_CLASSES
    return not member.why_not_rewritten(granted, harmless)


@then(parsers.parse("the {client} client can write what the {model} model lets it, and nothing else"))
def write_rights_hold(meter: Meter, declaration: Declaration, client: str, model: str) -> None:
    survey, findings = ModelSurvey(meter, declaration, model), Findings("attributes", "written or refused as stated")
    sweep = survey.sweep(client)
    rights = {(spec, name): "w" in spec.rights_of(client, name) for spec, name in _stated_attributes(survey)}
    safe = [
        (spec, name)
        for (spec, name), granted in rights.items()
        if sweep.grants(Conformance.SET) and _may_be_rewritten(survey.member(client, spec, name), spec, granted)
    ]
    readable = survey.values([key for key in safe if survey.reader_of(*key)], Findings("", ""))
    present = {(spec, name): value for spec, name, value, _ in readable}
    for (spec, attribute), granted in rights.items():
        place, member = place_of(spec, attribute), survey.member(client, spec, attribute)
        value, noted = present.get((spec, attribute)), findings_on(spec, attribute, findings, client)
        if value is not None and sweep.fits_a_request(value):
            answer = sweep.write(member, value, Change.DATA)
            _judge(place, granted, answer.outcome is AccessResult.SUCCESS, answer, noted)
        else:
            listed = member.rights.write if sweep.listed(spec.interface.id, spec.obis) else False
            _judge_listed(place, granted, listed, survey, client, noted)
    findings.conclude()


@then(parsers.parse("the {client} client can invoke what the {model} model lets it, and nothing else"))
def method_rights_hold(meter: Meter, declaration: Declaration, client: str, model: str) -> None:
    survey, findings = ModelSurvey(meter, declaration, model), Findings("methods", "invoked or refused as stated")
    sweep = survey.sweep(client)
    for spec in survey.objects:
        for method in (name for name in spec.interface.methods if name in spec.rights):
            place, granted = place_of(spec, method), "x" in spec.rights_of(client, method)
            noted = findings_on(spec, method, findings, client)
            if method in spec.facts.get("trials", ()) and sweep.grants(Conformance.ACTION):
                answer = _try(meter, client, spec, method, typed("any", spec.facts["trials"][method]))
                _judge(place, granted, answer.outcome is AccessResult.SUCCESS, answer, noted)
            else:
                owner = sweep.listed(spec.interface.id, spec.obis)
                listed = bool(owner and owner.method_modes.get(spec.method(method).number))
                _judge_listed(place, granted, listed, survey, client, noted)
    findings.conclude()


def _try(meter: Meter, name: str, spec: ObjectSpec, method: str, parameter: Data) -> Answer:
    meter.changes.require(Change.DATA, f"invoking {spec.method(method)}")
    client = meter.client_named(name)
    try:
        return Answer(client.invoke(spec.method(method), parameter).result, client.last_exchange)
    except (Refused, Violation) as error:
        meter.close()
        return Answer(error, error.evidence)
