"""run --dry-run: what would run, what it would change and need, and how long it would take. It opens no link."""

import sys
from collections import Counter

from meterbench.cli.running import CORES, WORTH_WORKERS
from meterbench.lab.equipment import EQUIPMENT
from meterbench.results.text import harmless
from meterbench.results.verdicts import ExitStatus
from meterbench.runner.estimate import TURNAROUND, Duration, durations, rehearsal_of
from meterbench.runner.plan import Plan, make_plan
from meterbench.runner.racks import shares
from meterbench.runner.run_options import RunOptions
from meterbench.runner.session import execute
from meterbench.runner.trial import Trial

_APPARATUS = ("stimulus", "own-stimulus", "push-listener", "spare-key", "tap")


def show_plan(options: RunOptions, workers: int | None) -> ExitStatus:
    plan = make_plan(options)
    for name, device in plan.lab.devices.items():
        if trials := [trial for trial in plan.trials if trial.device_name == name]:
            link = "emulated" if device.emulated else device.link or device.han.link
            _say(
                f"{name} ({link}{f', on {device.host}' * bool(device.host)})",
                *_device_lines(plan, name, len(trials)),
                "",
            )
    if not plan.runnable:
        _say("Nothing would run.")
        return ExitStatus.INCOMPLETE
    if all(trial.device.emulated for trial in plan.runnable):
        _say(f"{len(plan.runnable)} cases would run, none of them on hardware.")
    else:
        _say(*_time_lines(plan, workers or 1))
    return ExitStatus.ALL_WELL


def _say(*lines: str) -> None:
    print(harmless("\n".join(lines)), flush=True)


def _apparatus(trial: Trial) -> list[str]:
    needs = (need for need in trial.case.needs if need.name in (*_APPARATUS, *EQUIPMENT) or str(need) == "link=han")
    return [*(str(need).replace("=", " ") for need in needs), *["an operator"] * trial.needs_operator]


def _device_lines(plan: Plan, name: str, count: int) -> list[str]:
    applicable = [trial for trial in plan.applicable if trial.device_name == name]
    running = [trial for trial in applicable if not trial.gate()]
    lines = []
    for trial in running:
        remarks = {"changes": trial.case.changes, "needs": _apparatus(trial)}
        said = "; ".join(f"{verb} {', '.join(what)}" for verb, what in remarks.items() if what)
        lines.append(f"  {trial.case.id}" + f"  ({said})" * bool(said))
    changes = Counter(str(kind) for trial in running for kind in trial.case.changes)
    needs = Counter(each for trial in running for each in _apparatus(trial))
    held_back = Counter(gate[1] for trial in applicable if (gate := trial.gate()))
    lines += [f"  Would run: {len(running)}. Not-run: {held_back.total()}. Not-applicable: {count - len(applicable)}."]
    lines += [f"  Would change: {_tally(changes)}", f"  Would need: {_tally(needs)}"]
    return lines + [f"  Not-run ({number}): {reason}" for reason, number in held_back.most_common()]


def _tally(counted: Counter[str]) -> str:
    return ", ".join(f"{what} ({number})" for what, number in counted.most_common()) or "nothing"


def _time_lines(plan: Plan, workers: int) -> list[str]:
    rehearsal = rehearsal_of(plan)
    print(f"Rehearsing {len(rehearsal.trials)} cases on emulators, to estimate the time.", file=sys.stderr, flush=True)
    record = execute(rehearsal, None, CORES if len(rehearsal.trials) > WORTH_WORKERS else 1, lambda _: None).record
    each = durations(plan, record.cases)

    def total(trials: list[Trial]) -> Duration:
        return sum((each.get((trial.case.id, trial.device_name), Duration()) for trial in trials), Duration())

    dealt = shares(plan, workers)
    totals = [total(share.trials) for share in dealt]
    whole = Duration(max(share.least for share in totals), max(share.most for share in totals))
    unknown = total(plan.runnable).unknown
    lines = [f"Time on hardware: {whole if unknown < len(each) else 'unknown'}, with {len(dealt)} at a time."]
    lines += [f"  That is with the emulator's waits, and {TURNAROUND[0]:g} s to {TURNAROUND[1]:g} s for each answer."]
    lines += [f"  It leaves out {unknown} cases whose rehearsal did not reach its end."] * bool(unknown)
    if attended := [trial for trial in plan.runnable if trial.needs_operator]:
        lines += [f"  The operator is needed for the first {len(attended)} cases: {total(attended)}."]
    longest = sorted(each.items(), key=lambda item: -item[1].least)[:3]
    return lines + [f"  Long: {case} on {device}, {took}" for (case, device), took in longest if took.least >= 600]
