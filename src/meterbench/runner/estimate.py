"""How long cases take on hardware, from a rehearsal against emulators on the virtual clock."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from urllib.parse import urlsplit

from meterbench.lab.stand_ins import stand_ins
from meterbench.results.record import CaseRecord, Traffic
from meterbench.results.traffic import seconds_on_line
from meterbench.results.verdicts import Verdict
from meterbench.runner.contact.knocking import options_of
from meterbench.runner.plan import Plan, make_plan
from meterbench.runner.trial import Trial

# What a rehearsal cannot show, each at its quickest and at its slowest, in seconds.
TURNAROUND = (0.02, 1.0)
OPERATOR_ACTION = (10.0, 60.0)
_USUAL_BAUD = 9600


@dataclass(frozen=True)
class Duration:
    """`unknown` counts the cases that are left out, since their rehearsal did not reach its end."""

    least: float = 0
    most: float = 0
    unknown: int = 0

    def __add__(self, other: "Duration") -> "Duration":
        return Duration(self.least + other.least, self.most + other.most, self.unknown + other.unknown)

    def __str__(self) -> str:
        return " to ".join(dict.fromkeys(map(_rounded, (self.least, self.most))))


def rehearsal_of(plan: Plan) -> Plan:
    return make_plan(replace(plan.options, rehearse=True, real_time=False, faults=()))


def durations(plan: Plan, rehearsed: Iterable[CaseRecord]) -> dict[tuple[str, str], Duration]:
    """By case id and device, for each case that would run on hardware."""
    records, standing_in = {(case.id, case.device): case for case in rehearsed}, stand_ins(plan.lab)
    return {
        (trial.case.id, name): _duration(trial, records.get((trial.case.id, standing_in[name][0])))
        for trial in plan.runnable
        if (name := trial.device_name) in standing_in
    }


def _duration(trial: Trial, record: CaseRecord | None) -> Duration:
    if record is None or record.traffic is None or record.verdict not in (Verdict.PASS, Verdict.NOT_APPLICABLE):
        return Duration(unknown=1)
    # A stimulus is applied once at least, and taken back.
    fixed = (
        record.traffic.waiting + _on_the_wire(trial, record.traffic) + 2 * sum(each.settle for _, each in trial.stimuli)
    )
    exchanges, actions = record.traffic.round_trips, 2 * sum(each.operator for _, each in trial.stimuli)
    least, most = (fixed + exchanges * TURNAROUND[end] + actions * OPERATOR_ACTION[end] for end in (0, 1))
    return Duration(least, most)


def _on_the_wire(trial: Trial, traffic: Traffic) -> float:
    link = trial.device.link or trial.device.han.link or ""
    if not any(word in urlsplit(link).scheme for word in ("serial", "optical", "rfc2217")):
        return 0
    return seconds_on_line(traffic, int(options_of(link).get("baud", _USUAL_BAUD)))


def _rounded(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
