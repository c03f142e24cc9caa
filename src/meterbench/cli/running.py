"""The commands run and prove: progress, failures and the summary."""

import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path

from rich.console import Console
from rich.text import Text

from meterbench.interruption import SIGNALS
from meterbench.results.idis_label import NO_CERTIFICATE
from meterbench.results.record import CaseRecord, RunRecord
from meterbench.results.run_folder import RunFolder, new_folder
from meterbench.results.seal import MANIFEST
from meterbench.results.stored import read_record
from meterbench.results.text import case_text, harmless
from meterbench.results.verdicts import ExitStatus, Verdict, exit_status
from meterbench.results.waivers import REMARKS
from meterbench.runner.contact.diagnosis import NOT_TRIED
from meterbench.runner.custody import Custody, devices_here
from meterbench.runner.host_journals import unrestored_elsewhere
from meterbench.runner.hosts import check_hosts
from meterbench.runner.plan import Plan, make_plan
from meterbench.runner.proof import Proof, proofs
from meterbench.runner.provenance import input_hashes
from meterbench.runner.resuming import options_to_resume
from meterbench.runner.run_options import RunOptions
from meterbench.runner.selection import is_whole
from meterbench.runner.session import execute
from meterbench.user_input import UsageError

CORES = min(os.cpu_count() or 1, 8)
# With fewer cases, starting workers costs more than it saves.
WORTH_WORKERS = 100
_STYLES = {
    Verdict.PASS: "green",
    Verdict.FAIL: "bold red",
    Verdict.ERROR: "bold magenta",
    Verdict.INCONCLUSIVE: "yellow",
}


class _Terminal:
    def __init__(self, total: int) -> None:
        # pytest's output is diverted during the run, so the real stream is named here.
        self._console = Console(file=sys.stdout, soft_wrap=True, highlight=False)
        self._total, self._done = total, 0

    def say(self, text: str = "", style: str = "") -> None:
        self._console.print(Text(harmless(text), style))

    def count(self) -> None:
        self._done += 1

    def progress(self, label: str, style: str, text: str) -> None:
        self.count()
        count = f"[{self._done:>{len(str(self._total))}}/{self._total}] "
        self._console.print(Text.assemble((count, "dim"), (f"{label:<15}", style), harmless(text)))


def _execute(
    plan: Plan,
    folder: RunFolder | None,
    workers: int,
    terminal: _Terminal,
    on_case: Callable[[CaseRecord], None],
    custody: Custody | None = None,
) -> RunRecord:
    # A job that is cancelled still leaves its record.
    for number in SIGNALS:
        signal.signal(number, signal.default_int_handler)
    outcome = execute(plan, folder, workers, on_case, custody)
    if outcome.trouble:
        terminal.say(f"The run stopped early. pytest said:\n{outcome.trouble}")
    return outcome.record


def run_plan(options: RunOptions, out: Path | None, workers: int | None, resume: Path | None = None) -> ExitStatus:
    if resume and out and out.resolve() != resume.resolve():
        raise UsageError("--resume goes on in the run's own folder: drop --out")
    plan = make_plan(options := options_to_resume(resume, options) if resume else options)
    check_hosts(plan)
    folder, terminal = RunFolder(resume or out or new_folder(), resumed=bool(resume)), _Terminal(len(plan.applicable))
    width = max(map(len, plan.lab.devices))
    if workers is None:
        sound_emulators = not options.faults and all(device.emulated for device in plan.lab.devices.values())
        workers = CORES if sound_emulators and len(plan.applicable) > WORTH_WORKERS else 1

    attended = {(trial.case.id, trial.device_name) for trial in plan.runnable if trial.needs_operator}
    if attended:
        terminal.say(f"The operator is needed for the first {len(attended)} cases.", "bold")

    def show(case: CaseRecord) -> None:
        if case.reason.startswith(NOT_TRIED):
            terminal.count()
        else:
            show_progress(case)
        if attended == {(case.id, case.device)}:
            terminal.say("No further case needs the operator.", "bold")
        attended.discard((case.id, case.device))

    def show_progress(case: CaseRecord) -> None:
        reason = f"  ({case.reason})" if case.verdict in (Verdict.NOT_APPLICABLE, Verdict.NOT_RUN) else ""
        reason += f"  ({len(case.not_judged)} not judged; see the report)" * bool(case.not_judged)
        terminal.progress(case.verdict, _STYLES.get(case.verdict, "dim"), f"{case.device:<{width}}  {case.id}{reason}")

    with Custody(plan.lab, devices_here(plan)) as custody:
        custody.prepare()
        record = _execute(plan, folder, workers, terminal, show, custody)
        unrestored = custody.unrestored() + unrestored_elsewhere(plan)
    explained: set[tuple[str, str]] = set()
    for case in record.cases:
        # A dead link gives many cases the same reason.
        repeated = case.verdict is Verdict.INCONCLUSIVE and (case.device, case.reason) in explained
        explained.add((case.device, case.reason))
        if case.verdict in _STYLES and case.verdict is not Verdict.PASS and not repeated:
            heading, _, body = case_text(case).partition("\n")
            terminal.say(f"\n{heading}", _STYLES[case.verdict])
            terminal.say(body)
    _show_remarks(record, terminal)
    _show_devices(record, terminal)
    counts = ", ".join(f"{count} {verdict}" for verdict, count in record.counts().items())
    waived = sum(bool(case.waiver) for case in record.cases)
    counts += f"; {waived} waived" * bool(waived)
    summary = counts or "no case applies to this lab and selection"
    terminal.say(
        f"\nVerdict: {record.verdict} ({summary}) in {record.seconds:.1f} s",
        _STYLES.get(record.verdict, "yellow"),
    )
    for name in unrestored:
        terminal.say(f"NOT RESTORED: {name} is left changed; run `meterbench restore`", "bold red")
    if folder.resumable:
        terminal.say(f"Resume: meterbench run --resume {folder.path}")
    terminal.say(f"Report: {folder.path / 'report.html'}")
    if folder.sealed:
        terminal.say(f"Sealed: {folder.path / MANIFEST}")
    status = exit_status(record.verdict_after_waivers)
    return ExitStatus.INCOMPLETE if unrestored and status is ExitStatus.ALL_WELL else status


def _show_remarks(record: RunRecord, terminal: _Terminal) -> None:
    hardware = {device.name for device in record.devices if not device.emulated}
    remarks = [f"warning: {case.device} {case.id}: {text}" for case in record.cases for text in case.warnings]
    remarks += [
        f"left changed: {text}" for case in record.cases if case.device in hardware for text in case.left_changed
    ]
    remarks += [
        f"waiver of {each.case}: it {REMARKS[each.state]} (expiry {each.expires})"
        for each in record.waivers
        if each.state in ("expired", "needless")
    ]
    if remarks:
        terminal.say("\n" + "\n".join(dict.fromkeys(remarks)), "yellow")


def _show_devices(record: RunRecord, terminal: _Terminal) -> None:
    for device in record.devices:
        for item in device.checklist:
            if item.answer == "no":
                terminal.say(f"\nFAIL {item.requirement} on {device.name}, as the operator answered", "bold red")
                terminal.say(f"  rule      {item.summary}" + f"\n  note      {item.note}" * bool(item.note))
    labels = [(device.name, device.label) for device in record.devices if device.label]
    if labels and is_whole(record.suite) and not record.only:
        terminal.say()
        for name, label in labels:
            terminal.say(
                " ".join([f"{name}: the results support {label.supported or 'no IDIS label'}.", *label.remarks])
            )
        terminal.say(NO_CERTIFICATE)


def prove_cases(only: tuple[str, ...], workers: int | None, lab: Path | None, sound: Path | None) -> ExitStatus:
    plan = make_plan(RunOptions(lab, only=only, prove=True, faulty_only=sound is not None))
    earlier = read_record(sound) if sound else None
    if earlier and (earlier.faults or earlier.inputs != input_hashes()):
        raise UsageError(f"{sound} is a run with a fault, or of another lab or other scenarios")
    terminal = _Terminal(sum(bool(trial.faults) for trial in plan.trials))

    def show(case: CaseRecord) -> None:
        step = case.stopped_at
        if case.fault:
            caught = case.verdict is Verdict.FAIL and step is not None and step.kind == "then"
            where = f"  at: Then {step.text}" if caught and step else ""
            label, style = ("caught", "green") if caught else ("NOT CAUGHT", "bold red")
            terminal.progress(label, style, f"{case.id}  {case.fault}{where}")

    record = _execute(plan, None, workers or (CORES if len(plan.trials) > WORTH_WORKERS else 1), terminal, show)
    attempts = proofs([*(earlier.cases if earlier else ()), *record.cases])
    unproven = [proof for proof in attempts if proof.flaw]
    for proof in unproven:
        _show_unproven(proof, terminal)
    cases, faults = len({each.faulty.id for each in attempts}), len({each.faulty.fault for each in attempts})
    terminal.say(
        f"\nProven: {len(attempts) - len(unproven)} of {len(attempts)} pairs of case and fault "
        f"({cases} cases, {faults} faults) in {record.seconds:.1f} s",
        "bold red" if unproven or not attempts else "green",
    )
    return ExitStatus.RULE_BROKEN if unproven else ExitStatus.ALL_WELL if attempts else ExitStatus.INCOMPLETE


def _show_unproven(proof: Proof, terminal: _Terminal) -> None:
    terminal.say(f"\nUNPROVEN {proof.faulty.id} against {proof.faulty.fault}", "bold red")
    terminal.say(f"  reason    {proof.flaw}\n  rerun     {proof.faulty.rerun}")
