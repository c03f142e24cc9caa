"""A meter against the objects that a profile's model states: presence, types, scalers and defaults."""

from collections.abc import Iterator

from pytest_bdd import parsers, then

from meterbench.clients.meter import Meter
from meterbench.clients.sweep import Answer, Member, Sweep, Unfinished
from meterbench.lab.declaration import Declaration
from meterbench.protocols.dlms.attribute_types import mismatch
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.objects import ListedObject
from meterbench.protocols.dlms.typed_values import typed
from meterbench.protocols.dlms.units import UNITS
from meterbench.results.gathering import Findings
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import ANY_ATTRIBUTE, ObjectSpec
from meterbench.transports.trace import Exchange


class _Doubts(Findings):
    """For what a specification prints in two ways: a difference only warns."""

    def fail(self, place: str, expected: str, got: str, evidence: Exchange | None = None) -> None:
        self.warn(place, expected, got)


def findings_on(spec: ObjectSpec, member: str, findings: Findings, client: str | None = None) -> Findings:
    """Where a finding on this member goes, or with `client`, one on that client's right to it."""
    unsure, doubtful = spec.facts.get("unsure", ()), spec.facts.get("doubtful", {})
    doubted = client in doubtful.get(member, doubtful.get(ANY_ATTRIBUTE, "")).split() if client else member in unsure
    return _Doubts("", "") if doubted or "logical_name" in unsure else findings


class ModelSurvey:
    """Reads the objects of one model, each with the first client that the model lets read it."""

    def __init__(self, meter: Meter, declaration: Declaration, model: str) -> None:
        self.meter = meter
        self.objects = [each for each in declaration.objects.values() if each.origin == model]
        self._sweeps: dict[str, Sweep] = {}

    def sweep(self, client: str) -> Sweep:
        if client not in self._sweeps:
            self._sweeps[client] = Sweep(self.meter, client, self.objects)
        return self._sweeps[client]

    def reader_of(self, spec: ObjectSpec, attribute: str) -> str | None:
        clients = dict.fromkeys([self.meter.best_client, *self.meter.clients])
        return next((name for name in clients if "r" in spec.rights_of(name, attribute)), None)

    def member(self, client: str, spec: ObjectSpec, attribute: str) -> Member:
        """As the client's object list has it, or else as the model does."""
        sweep, number = self.sweep(client), spec.attribute(attribute).number
        if listed := sweep.listed(spec.interface.id, spec.obis):
            return sweep.member(listed, number)
        return sweep.member(ListedObject(spec.interface.id, spec.interface.version, spec.obis, {}, {}, {}), number)

    def values(
        self, wanted: list[tuple[ObjectSpec, str]], findings: Findings
    ) -> Iterator[tuple[ObjectSpec, str, Data, Answer]]:
        """Of those that give one. The others are noted in the findings."""
        by_reader = [(self.reader_of(spec, attribute), spec, attribute) for spec, attribute in wanted]
        for client, spec, attribute in sorted(by_reader, key=lambda each: each[0] or ""):
            if client is None:
                findings.not_judged(place_of(spec, attribute), "no client whose secrets the lab has may read it")
                continue
            answer = self.sweep(client).read(self.member(client, spec, attribute))
            if isinstance(answer.outcome, Data):
                yield spec, attribute, answer.outcome, answer
            elif isinstance(answer.outcome, Unfinished):
                findings.not_judged(place_of(spec, attribute), "the buffer is long")
            else:
                noted = findings_on(spec, attribute, findings_on(spec, attribute, findings), client)
                noted.fail(place_of(spec, attribute), "a value", str(answer), answer.exchange)


def place_of(spec: ObjectSpec, member: str) -> str:
    return f"{spec.name} {spec.obis}, {member}"


@then(parsers.parse("each object of the {model} model is listed with its class, and tells its logical name"))
def objects_are_present(meter: Meter, declaration: Declaration, model: str) -> None:
    survey, findings = ModelSurvey(meter, declaration, model), Findings("objects", "present")
    for spec in survey.objects:
        readers = (survey.reader_of(spec, attribute) for attribute in spec.interface.attributes)
        if client := next(filter(None, readers), None):
            noted = findings_on(spec, "logical_name", findings)
            judge_present(survey.sweep(client), spec.name, spec.interface.id, spec.obis, noted)
        else:
            findings.not_judged(f"{spec.name} {spec.obis}", "no client whose secrets the lab has may read it")
    findings.conclude()


@then(parsers.parse("each attribute has the type that the {model} model gives it"))
def attributes_have_their_types(meter: Meter, declaration: Declaration, model: str) -> None:
    survey, findings = ModelSurvey(meter, declaration, model), Findings("attributes", "of their types")
    wanted = [
        (spec, attribute)
        for spec in survey.objects
        for attribute in spec.facts.get("types", {}) | spec.facts.get("longest", {})
    ]
    for spec, attribute, value, answer in survey.values(wanted, findings):
        noted, longest = findings_on(spec, attribute, findings), spec.facts.get("longest", {}).get(attribute)
        if found := mismatch(value, spec.types[attribute]):
            part = f", part {'.'.join(map(str, found.path))}" * bool(found.path)
            noted.fail(place_of(spec, attribute) + part, found.expected, found.got, answer.exchange)
        elif longest and len(value.value) > longest:
            noted.fail(place_of(spec, attribute), f"at most {longest} long", value.shape, answer.exchange)
        else:
            findings.held()
    findings.conclude()


@then(parsers.parse("each register has the scaler and unit that the {model} model gives it"))
def registers_have_their_scalers(meter: Meter, declaration: Declaration, model: str) -> None:
    survey, findings = ModelSurvey(meter, declaration, model), Findings("registers", "with their scalers and units")
    wanted = [(spec, "scaler_unit") for spec in survey.objects if "scaler_unit" in spec.types]
    stated = [(spec, attribute) for spec, attribute in wanted if spec.facts.keys() & {"scaler", "unit"}]
    for spec, attribute, value, answer in survey.values(stated, findings):
        got = [each.integer for each in value.members(2)]
        expected = [spec.facts.get("scaler", got[0]), UNITS[spec.facts["unit"]] if "unit" in spec.facts else got[1]]
        if got == expected:
            findings.held()
        else:
            texts = ("scaler {}, unit {}".format(*pair) for pair in (expected, got))
            findings_on(spec, attribute, findings).fail(
                place_of(spec, attribute), next(texts), next(texts), answer.exchange
            )
    findings.conclude()


@then(parsers.parse("each attribute has the default that the {model} model gives it"))
def attributes_have_their_defaults(meter: Meter, declaration: Declaration, model: str) -> None:
    survey, findings = ModelSurvey(meter, declaration, model), Findings("attributes", "at their defaults")
    wanted = [(spec, attribute) for spec in survey.objects for attribute in spec.facts.get("defaults", ())]
    for spec, attribute, value, answer in survey.values(wanted, findings):
        default = typed(spec.types[attribute], spec.facts["defaults"][attribute]).plain()
        if value.plain() == default:
            findings.held()
        else:
            findings_on(spec, attribute, findings).fail(
                place_of(spec, attribute), repr(default), repr(value.plain()), answer.exchange
            )
    findings.conclude()


@then(parsers.parse("each attribute lies in the range that the {model} model gives it"))
def attributes_lie_in_their_ranges(meter: Meter, declaration: Declaration, model: str) -> None:
    survey, findings = ModelSurvey(meter, declaration, model), Findings("attributes", "within their ranges")
    wanted = [(spec, attribute) for spec in survey.objects for attribute in spec.facts.get("ranges", ())]
    for spec, attribute, value, answer in survey.values(wanted, findings):
        low, high = spec.facts["ranges"][attribute]
        if low <= value.integer <= high:
            findings.held()
        else:
            findings.fail(place_of(spec, attribute), f"{low} to {high}", str(value.integer), answer.exchange)
    findings.conclude()


def judge_present(sweep: Sweep, name: str, class_id: int, obis: Obis, findings: Findings) -> None:
    place, listed = f"{name} {obis}", sweep.listed(class_id, obis)
    if listed is None:
        others = [str(each.class_id) for each in sweep.objects if each.obis == obis]
        got = f"listed with class {' and '.join(others)}" if others else "absent"
        findings.fail(place, f"listed with class {class_id}", got, sweep.listing)
        return
    logical_name = sweep.member(listed, 1)
    answer = None if logical_name.rights.read is False else sweep.recall(logical_name)
    if answer is None or (isinstance(answer.outcome, Data) and answer.outcome.value == obis):
        findings.held()
    else:
        findings.fail(place, "its logical name", f"listed, and a read gives {answer}", answer.exchange)
