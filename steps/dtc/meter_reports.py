"""Reports that are one reading of a meter, beside what the meter holds."""

from dataclasses import dataclass
from fractions import Fraction

from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Answer, Concentrator
from meterbench.clients.errors import Violation
from meterbench.clients.meter import Meter
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.transaction import Transaction
from meterbench.clock import Clock
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.findings import errors
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import MESSAGES
from meterbench.specs.dtc_fields import MeterField, fields_of
from meterbench.transports.trace import Exchange
from steps.concentrator import tapped
from steps.dtc.field_values import Held, MeterValues, expect_agreement, mismatch
from steps.dtc.misbehaving_meter import Interference
from steps.flow import expect_delivered, expect_status, outcome_of

# Clocks count in whole seconds.
_CLOCK_TOLERANCE = 2
_LATE_STATUS_SECONDS = 5
_PRESENT_VOLTS, _ABSENT_VOLTS = 180, 20


@dataclass(frozen=True)
class MeterReport:
    """`before` has the values that move, as they were before the request. `span` is on the meter's clock."""

    name: str
    parts: list[Record]
    evidence: Exchange
    request: Transaction | None
    values: MeterValues
    before: dict[str, Held]
    span: tuple[float, float]

    @property
    def record(self) -> Record:
        require_valid(self.evidence)
        records = [record for part in self.parts for record in part.all(self.name)]
        expect(len(records), f"{self.name} records for the meter").to_be(1, self.evidence)
        return records[0]

    def texts(self) -> dict[str, str]:
        record = self.record
        if self.name == "S26":
            pairs = zip(record.all("DataId"), record.all("DataValue"), strict=False)
            return {name.text.strip(): value.text for name, value in pairs}
        return {name: text for each in (*record.children, record) for name, text in each.fields.items()}

    def compare(self, fields: list[MeterField]) -> None:
        texts, values = self.texts(), self.values
        fields = [each for each in fields if values.polyphase or not each.polyphase]
        held, differences = values.read(fields), []
        for field in (each for each in fields if each.name in held):
            readings = [*([self.before[field.name]] if field.name in self.before else []), held[field.name]]
            text = texts.get(field.name)
            differences.append(
                _phase_mismatch(values, text)
                if field.form == "phases"
                else mismatch(field, text, readings, values.meter.zone)
            )
        expect_agreement(differences, f"the values of the {self.name}", self.evidence)
        # The concentrator may have rights, or know a class, that the bench does not.
        if unexplained := [each.name for each in fields if each.name not in held and texts.get(each.name)]:
            expect(unexplained, "values that the meter does not give the bench", inferred=True).to_be([], self.evidence)


def require_valid(evidence: Exchange) -> None:
    """Steps rely on what the schema promises."""
    if flaws := errors(evidence.received.findings if evidence.received else []):
        raise Violation(flaws[0].rule, "a valid message", f"line {flaws[0].place}: {flaws[0].text}", evidence)


def _phase_mismatch(values: MeterValues, text: str | None) -> str | None:
    """The meter's own coding of its phases is not published, so its voltages tell which are present."""
    voltages = values.read(fields_of("S21")[f"L{phase}v"] for phase in (1, 2, 3))
    volts = [each.value.value * Fraction(10) ** each.scaler for each in voltages.values()]
    shown = (text or "").split(",")
    if not values.polyphase:
        agrees = len(shown) == 3 and shown.count("0") == 2
    else:
        agrees = len(shown) == len(volts) and all(
            level < _PRESENT_VOLTS if digit == "0" else level > _ABSENT_VOLTS
            for digit, level in zip(shown, volts, strict=True)
        )
    return (
        None if agrees else f"PP is {text or 'empty'}, and the meter has {', '.join(f'{float(v):g}' for v in volts)} V"
    )


@given(parsers.re(r"the meter's clock is (?P<minutes>\d+) min (?P<way>fast|slow)"))
def offset_clock(meter: Meter, clock: Clock, minutes: str, way: str) -> None:
    MeterTime(meter, clock).shift(int(minutes) * (60 if way == "fast" else -60))


@when(parsers.re(r"the head end reads (?P<name>[SP]\w\w) from the meter"), target_fixture="meter_report")
def read_report(concentrator: Concentrator, meter: Meter, interference: Interference, name: str) -> MeterReport:
    values, clock = MeterValues(meter, interference.shown), concentrator.clock
    concentrator.now()
    before = values.read(each for each in fields_of(name).values() if each.moving)
    start, lead = clock.now(), meter.time().instant(meter.zone) - clock.now()
    # The concentrator is the same client, and would leave an open association behind in its counter.
    meter.close()
    if MESSAGES[name].synchronous:
        answer, request = concentrator.ask_now(name, [meter.id]), None
        parts, evidence = answer.report.parts(meter.id), answer.exchange
    else:
        request = concentrator.ask(name, [meter.id], source="MET")
        parts, evidence = request.parts(name, meter.id), request.report_evidence(name)
    interference.require_served()
    # The concentrator may have set the clock meanwhile.
    leads = (lead, meter.time().instant(meter.zone) - clock.now())
    return MeterReport(name, parts, evidence, request, values, before, (start + min(leads), clock.now() + max(leads)))


@then("that report has the meter's values")
def has_values(meter_report: MeterReport) -> None:
    meter_report.compare(list(fields_of(meter_report.name).values()))


@then(parsers.parse("that report has the meter's values, apart from {names}"))
def has_other_values(meter_report: MeterReport, names: str) -> None:
    meter_report.compare([each for name, each in fields_of(meter_report.name).items() if name not in names.split(", ")])


@then(parsers.parse("that report has the meter's values for {content}, and no others"))
def has_chosen_values(meter_report: MeterReport, content: str) -> None:
    names = content.split(":")
    expect(sorted(meter_report.texts()), "the values in the report").to_be(sorted(names), meter_report.evidence)
    meter_report.compare([fields_of(meter_report.name)[name] for name in names])


@then("that report is dated by the meter's clock")
def has_meter_time(meter_report: MeterReport, concentrator: Concentrator) -> None:
    stamp, (start, end) = meter_report.record.fields.get("Fh", ""), meter_report.span
    held = start - _CLOCK_TOLERANCE <= concentrator.instant(stamp, meter_report.evidence) <= end + _CLOCK_TOLERANCE
    expected = f"from {concentrator.timestamp(start)} to {concentrator.timestamp(end)}"
    expect(stamp, "Fh").to_meet(held, expected, meter_report.evidence)


@then(parsers.re(r"that report has (?P<names>[A-Z][\w, ]*) with no value"))
def has_empty_fields(meter_report: MeterReport, names: str) -> None:
    texts = meter_report.texts()
    for name in names.split(", "):
        got = f'"{texts[name]}"' if name in texts else "absent"
        expect(got, name).to_be('""', meter_report.evidence)


@then(parsers.re(r'that report has (?P<name>[A-Z]\w*) (?P<allowed>"[^"]*"(?: or "[^"]*")*)'))
def has_field(meter_report: MeterReport, name: str, allowed: str) -> None:
    texts = meter_report.texts()
    got = f'"{texts[name]}"' if name in texts else "absent"
    expect(got, name).to_be_one_of(allowed.split(" or "), meter_report.evidence)


@then(parsers.parse("that report has none of {names}"))
def lacks_fields(meter_report: MeterReport, names: str) -> None:
    present = [name for name in names.split(", ") if name in meter_report.texts()]
    expect(present, "fields that do not apply").to_be([], meter_report.evidence)


@then(parsers.re(r"the meter was (?:not asked|asked (?P<once>once)) for (?P<names>[A-Z][\w, ]*)"))
def asked_for(meter_report: MeterReport, meters: list[MeterBelow], once: str | None, names: str) -> None:
    requests = tapped(meters[0], meter_report.evidence)
    for name in names.split(", "):
        attribute = fields_of(meter_report.name)[name].attribute
        count = sum(each.target == attribute for each in requests)
        expect(count, f"requests for {attribute}").to_be(int(bool(once)), meter_report.evidence)


@then("that report was uploaded and announced, and both statuses are 0")
def was_uploaded(meter_report: MeterReport, meter: Meter) -> None:
    assert meter_report.request is not None
    expect_upload(meter_report.request, meter_report.name, meter.id)


def expect_upload(request: Transaction, report: str, meter_id: str) -> None:
    """The flow of 16.1.2."""
    expect_delivered(request, report)
    expect_status(request, RequestStatus.SUCCESS)
    request.clock.wait_for(lambda: request.outcomes(meter_id), _LATE_STATUS_SECONDS)
    outcome = outcome_of(request, meter_id)
    expect(str(outcome), "the meter's status").to_be("success", request.evidence(outcome.arrival))
    assert request.closing is not None
    # The figures that would settle this are missing from the text.
    first = outcome.arrival.entry.sequence < request.closing.entry.sequence
    order = expect("the meter's status" if first else "the final status", "what came first", inferred=True)
    order.to_be("the meter's status", request.evidence(request.closing))


@when(parsers.re(r"the head end reads (?P<name>S\d\d) from all its meters at once"), target_fixture="s27")
def read_from_all(concentrator: Concentrator, meters: list[MeterBelow], name: str) -> Answer:
    return concentrator.ask_now(name, [each.meter.id for each in meters])


@then(parsers.parse("the answer has values for meter {reached:d}, and an error for meter {failed:d}"))
def has_values_and_error(s27: Answer, meters: list[MeterBelow], reached: int, failed: int) -> None:
    def content(number: int) -> list[str]:
        parts = s27.report.parts(meters[number - 1].meter.id)
        return ["an error" if each.fields.get("ErrCat") else "values" if each.children else "nothing" for each in parts]

    expect(content(reached), f"what came for meter {reached}").to_be(["values"], s27.exchange)
    expect(content(failed), f"what came for meter {failed}").to_be(["an error"], s27.exchange)


@given(parsers.parse("the meter has no voltage on L{phase:d}"))
def cut_phase(meters: list[MeterBelow], clock: Clock, phase: int) -> None:
    meters[0].stimuli.apply(f"voltage-l{phase}", "off")
    clock.sleep(_CLOCK_TOLERANCE)
    held = MeterValues(meters[0].meter).require(fields_of("S21")[f"L{phase}v"])
    if held.value.value * Fraction(10) ** held.scaler > _ABSENT_VOLTS:
        raise Inconclusive(f"the meter still measures a voltage on L{phase}")
