"""Gathers the cases' records as pytest reports them, and writes the run's folder."""

import re
import shutil
import time
from collections.abc import Callable
from datetime import datetime

import pytest

from meterbench import __version__
from meterbench.lab.checklist import Answer, Checklist, questions_for
from meterbench.lab.lab_file import Device
from meterbench.results import progress, waivers
from meterbench.results.idis_label import label_of
from meterbench.results.progress import PROGRESS, CaseKey, key_of
from meterbench.results.record import CaseRecord, ChecklistItem, DeviceRecord, RunRecord
from meterbench.results.run_folder import RunFolder
from meterbench.results.seal import seal
from meterbench.results.verdicts import Verdict, exit_status, overall
from meterbench.runner import provenance
from meterbench.runner.bench_files import ALLURE_CATEGORIES
from meterbench.runner.custody import Custody
from meterbench.runner.identity import identity_of_meter
from meterbench.runner.pairs import meter_record
from meterbench.runner.plan import Plan
from meterbench.runner.resuming import require_same_run, start_of
from meterbench.runner.selection import is_sealed, is_whole
from meterbench.runner.trial import Trial

# The names under which a worker hands a case's record and trace to the controller.
RECORD_PROPERTY, TRACE_PROPERTY = "meterbench-record", "meterbench-trace"
PLUGIN_NAME = "meterbench-recorder"
# A resumed run tries the others again.
_DECIDED = (Verdict.PASS, Verdict.FAIL, Verdict.NOT_APPLICABLE)
# A run on hardware spends one part in this many on keeping its report up to date.
_REPORT_SHARE = 20
_URL_PASSWORD = re.compile(r"(?<=:)[^:/@]*(?=@[^/@]*(?:/|$))")


def trial_key(trial: Trial) -> CaseKey:
    return trial.case.id, trial.device_name, ", ".join(trial.faults) or None


def blank_record(plan: Plan, trial: Trial, verdict: Verdict, reason: str) -> CaseRecord:
    case = trial.case
    return CaseRecord(
        id=case.id,
        device=trial.device_name,
        meter=meter_record(case, trial.device),
        verdict=verdict,
        reason=reason,
        requirements=list(case.requirements),
        title=case.title,
        profile=case.profile,
        feature=case.feature,
        fault=", ".join(trial.faults) or None,
        steps=[step.model_copy(update={"checks": []}) for step in case.steps],
        needs=[str(need) for need in case.needs],
        seed=plan.options.seed_in_use if case.generated else None,
        rerun=plan.rerun_command(trial),
    )


def _device_record(name: str, device: Device, cases: list[CaseRecord], whole_suite: bool) -> DeviceRecord:
    declaration, answered = device.declaration, device.checklist or Checklist(format=1)
    checklist = [
        ChecklistItem(requirement=each.id, summary=each.summary, **answered.answers.get(each.id, Answer()).model_dump())
        for each in questions_for(declaration)
    ]
    own_cases = (case for case in cases if case.device == name)
    return DeviceRecord(
        name=name,
        emulated=device.emulated,
        link=_URL_PASSWORD.sub("***", device.link) if device.link else device.han.link,
        profiles=sorted(declaration.all_profiles),
        product=declaration.product.model_dump(exclude_defaults=True),
        declared=declaration.claims(),
        checklist=checklist,
        operator=answered.operator,
        label=label_of(declaration, own_cases, whole_suite) if "idis" in declaration.all_profiles else None,
    )


class Recorder:
    __name__ = PLUGIN_NAME

    def __init__(
        self,
        plan: Plan,
        folder: RunFolder | None,
        on_case: Callable[[CaseRecord], None] | None = None,
        custody: Custody | None = None,
    ) -> None:
        self.record: RunRecord | None = None
        self.custody = custody
        # The cases that an earlier part of this run has decided.
        self.decided: list[CaseKey] = []
        self.plan, self._folder, self._on_case = plan, folder, on_case
        self._cases: dict[CaseKey, CaseRecord] = {}
        self._undecided: dict[CaseKey, CaseRecord] = {}
        self._started = datetime.now().astimezone().isoformat(timespec="seconds")
        self._start = time.monotonic()
        self._on_hardware = not all(trial.device.emulated for trial in plan.applicable)
        self._begun, self._report_due = False, 0.0

    def begin(self) -> None:
        if self._begun or not self._folder:
            return
        self._begun, folder, start = True, self._folder.path, start_of(self.plan, self._started)
        if self._folder.resumed:
            earlier, reached = progress.read_progress(folder)
            require_same_run(earlier, start, folder)
            start, self._started = earlier, earlier.started
            for key in filter(reached.__contains__, map(trial_key, self.plan.applicable)):
                (self._cases if reached[key].verdict in _DECIDED else self._undecided)[key] = reached[key]
            self.decided = list(self._cases)
        progress.begin(folder, start, [*self._cases.values(), *self._undecided.values()], self._on_hardware)
        self._refresh_report()
        for case in self._cases.values() if self._on_case else ():
            assert self._on_case is not None
            self._on_case(case)

    def keep(self, case: CaseRecord, trace: str) -> None:
        """Put a verdict on disk. A later call for the same case replaces it."""
        key = key_of(case)
        if self.custody and case.device in self.custody.wards:
            case.warnings += self.custody.wards[case.device].remarks
        if earlier := self._undecided.get(key):
            case.left_changed = list(dict.fromkeys([*earlier.left_changed, *case.left_changed]))
            if earlier.verdict is not Verdict.NOT_RUN:
                case.warnings.append(f"run again by --resume, after {earlier.verdict}: {earlier.reason}")
        if self._folder:
            case.trace = self._folder.write_trace(case, trace) if trace else None
            progress.append(self._folder.path, case, self._on_hardware)
        self._cases[key] = case

    def pytest_sessionstart(self, session: pytest.Session) -> None:
        if not session.config.option.collectonly:
            self.begin()

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        properties = dict(report.user_properties)
        if RECORD_PROPERTY not in properties:
            return
        case = CaseRecord.model_validate_json(str(properties[RECORD_PROPERTY]))
        self.keep(case, str(properties[TRACE_PROPERTY]))
        # pytest keeps every report to the end.
        report.user_properties.clear()
        if self.custody and case.device in self.custody.wards:
            self.custody.wards[case.device].remarks.clear()
        if self._on_case:
            self._on_case(case)
        self._refresh_report()

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if session.config.option.collectonly or session.exitstatus == pytest.ExitCode.USAGE_ERROR:
            return
        record = self.finish()
        session.exitstatus = exit_status(record.verdict_after_waivers)

    def finish(self) -> RunRecord:
        record = self.record = self._run_record(finished=True)
        if self._folder:
            self._folder.write(record)
            shutil.copyfile(ALLURE_CATEGORIES, self._folder.allure / ALLURE_CATEGORIES.name)
            sealed = is_sealed(self.plan.options.suite_name)
            if sealed or all(map(self._is_decided, self.plan.applicable)):
                (self._folder.path / PROGRESS).unlink(missing_ok=True)
            if sealed:
                seal(self._folder.path, self.plan.signing_key)
        return record

    def _is_decided(self, trial: Trial) -> bool:
        return bool(trial.gate()) or self._record_of(trial).verdict in _DECIDED

    def _refresh_report(self) -> None:
        if self._folder and self._on_hardware and (now := time.monotonic()) >= self._report_due:
            self._folder.write(self._run_record(finished=False))
            self._report_due = now + (time.monotonic() - now) * _REPORT_SHARE

    def _run_record(self, finished: bool) -> RunRecord:
        plan, options = self.plan, self.plan.options
        cases = [self._record_of(trial) for trial in plan.trials]
        whole = is_whole(options.suite_name) and not options.only
        devices = [_device_record(name, device, cases, whole) for name, device in plan.lab.devices.items()]
        for device in devices if finished else ():
            device.identity = self._identity(device.name, cases)
        denied = [Verdict.FAIL for device in devices for item in device.checklist if item.answer == "no"]
        return RunRecord(
            verdict=overall([*(case.verdict for case in cases), *denied]),
            tool=f"meterbench {__version__}",
            started=self._started,
            seconds=round(time.monotonic() - self._start, 3),
            suite=options.suite_name,
            only=list(options.only),
            faults=list(options.faults),
            devices=devices,
            cases=cases,
            seed=options.seed_in_use,
            specifications=provenance.specifications(plan),
            inputs=provenance.input_hashes(),
            requirements=provenance.requirements(plan),
            waivers=waivers.outcomes(plan.waivers, cases, plan.today),
        )

    def _identity(self, name: str, cases: list[CaseRecord]) -> dict[str, str]:
        """A device that has given no case a verdict is left alone, and so is one whose run was cut short."""
        device, own = self.plan.lab.devices[name], [case for case in cases if case.device == name]
        if device.declaration.is_concentrator or not device.emulated:
            return next((case.identity for case in own if case.identity), {})
        answered = any(case.verdict in (Verdict.PASS, Verdict.FAIL) for case in own)
        whole = len(self._cases) == len(self.plan.applicable)
        return identity_of_meter(name, device, self.plan.lab.timeouts) if self._folder and answered and whole else {}

    def _record_of(self, trial: Trial) -> CaseRecord:
        recorded = self._cases.get(trial_key(trial)) or self._undecided.get(trial_key(trial))
        unreached = Verdict.NOT_RUN, "the run ended before this case did"
        return recorded or blank_record(self.plan, trial, *(trial.gate() or unreached))
