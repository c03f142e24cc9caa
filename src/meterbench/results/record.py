"""The run record, results.json. Every report is rendered from it."""

from collections import Counter
from typing import Literal

from pydantic import BaseModel

from meterbench.lab.declaration import OptionValue
from meterbench.results.verdicts import Verdict, overall


class Scale(BaseModel):
    """A measured number and its limits."""

    value: float
    low: float | None
    high: float | None
    unit: str


class CheckRecord(BaseModel):
    subject: str
    expected: str
    got: str
    outcome: Literal["held", "failed", "warned", "not-judged"]
    scale: Scale | None = None


class StepRecord(BaseModel):
    keyword: str
    kind: Literal["given", "when", "then"]
    text: str
    table: list[list[str]] = []
    outcome: Literal["done", "stopped", "not-reached"] = "not-reached"
    checks: list[CheckRecord] = []


class MessageRecord(BaseModel):
    """`content` is hex, or the text of an XML message. `plain` is the hex of what a ciphered message holds."""

    note: str
    content: str
    plain: str = ""
    xml: bool = False


class FailureRecord(BaseModel):
    rules: list[str]
    expected: str
    got: str
    sent: MessageRecord | None = None
    received: MessageRecord | None = None


class Shown(BaseModel):
    """A part of a message: hex with no spaces, or XML. `start` and `marks` count bytes, or lines of XML."""

    content: str
    size: int
    start: int = 0
    marks: list[tuple[int, int]] = []


class TracedMessage(BaseModel):
    """`seconds` count from the case's first message. `skipped` is how many before it the record leaves out."""

    seconds: float
    source: str
    target: str
    note: str
    step: int
    wire: Shown
    plain: Shown | None = None
    xml: bool = False
    meaning: str = ""
    findings: list[str] = []
    evidence: bool = False
    skipped: int = 0


class Plot(BaseModel):
    """The rows of a profile. A series has None where a row has no number."""

    title: str
    times: list[str]
    series: dict[str, list[float | None]]


class Traffic(BaseModel):
    """Between the bench and the device, undoing included.

    `sent` and `received` are bytes. `answering` is the seconds from each request to its answer, and `waiting` the rest
    of the case's time.
    """

    sent: int
    received: int
    round_trips: int
    answering: float
    waiting: float


class WaiverRecord(BaseModel):
    case: str
    device: str | None
    reason: str
    expires: str
    state: Literal["applied", "expired", "needless", "unused"]


class PairedMeter(BaseModel):
    """The meter with which a concentrator ran a case of the whole chain."""

    id: str
    emulated: bool
    product: dict[str, str] = {}


class CaseRecord(BaseModel):
    """`seconds` is time on the device's clock, which is virtual in the emulated lab."""

    id: str
    device: str
    verdict: Verdict
    reason: str = ""
    requirements: list[str]
    title: str
    profile: str
    feature: str
    meter: PairedMeter | None = None
    fault: str | None = None
    seconds: float = 0
    steps: list[StepRecord] = []
    failure: FailureRecord | None = None
    warnings: list[str] = []
    not_judged: list[str] = []
    left_changed: list[str] = []
    needs: list[str] = []
    observed: dict[str, OptionValue] = {}
    traceback: str | None = None
    trace: str | None = None
    # Of a generated case: its seed, and the example at which it stopped.
    seed: int | None = None
    example: str | None = None
    rerun: str = ""
    messages: list[TracedMessage] = []
    message_count: int = 0
    traffic: Traffic | None = None
    # The earlier cases whose traces have answers that this one used, and did not ask for again.
    recalled_from: list[str] = []
    plots: list[Plot] = []
    # What the device said of itself during the case.
    identity: dict[str, str] = {}
    waiver: WaiverRecord | None = None

    @property
    def stopped_at(self) -> StepRecord | None:
        return next((step for step in self.steps if step.outcome == "stopped"), None)


class ChecklistItem(BaseModel):
    """A requirement that only a person can judge. `answer` is empty until one has."""

    requirement: str
    summary: str
    answer: Literal["", "yes", "no", "not-applicable"] = ""
    note: str = ""


class Label(BaseModel):
    """`supported` is the label that the results support, if any. `remarks` say what stands in the way of more."""

    supported: str | None
    declared: str
    remarks: list[str]


class DeviceRecord(BaseModel):
    name: str
    emulated: bool
    link: str | None
    profiles: list[str]
    product: dict[str, str]
    declared: dict[str, OptionValue | None]
    checklist: list[ChecklistItem] = []
    operator: str = ""
    identity: dict[str, str] = {}
    label: Label | None = None


class RequirementRecord(BaseModel):
    id: str
    profile: str
    source: str = ""
    summary: str = ""
    status: Literal["covered", "manual", "untestable", "missing"] = "covered"
    reason: str = ""


class RunRecord(BaseModel):
    format: Literal[1] = 1
    verdict: Verdict
    tool: str
    started: str
    seconds: float
    suite: str
    only: list[str]
    faults: list[str]
    devices: list[DeviceRecord]
    cases: list[CaseRecord]
    seed: int | None = None
    # The document behind each profile, and the SHA-256 of each input.
    specifications: dict[str, str] = {}
    inputs: dict[str, str] = {}
    requirements: list[RequirementRecord] = []
    waivers: list[WaiverRecord] = []

    @property
    def verdict_after_waivers(self) -> Verdict:
        """What the exit status follows."""
        denied = [Verdict.FAIL for device in self.devices for item in device.checklist if item.answer == "no"]
        return overall([*(Verdict.PASS if case.waiver else case.verdict for case in self.cases), *denied])

    def counts(self) -> dict[Verdict, int]:
        counted = Counter(case.verdict for case in self.cases)
        return {verdict: counted[verdict] for verdict in Verdict if counted[verdict]}
