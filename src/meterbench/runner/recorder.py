"""Gathers the cases' records as pytest reports them, and writes the run's folder."""

import shutil
import time
from collections.abc import Callable
from datetime import datetime

import pytest

from meterbench import __version__
from meterbench.lab.checklist import Answer, Checklist, questions_for
from meterbench.lab.lab_file import Device
from meterbench.results import waivers
from meterbench.results.idis_label import label_of
from meterbench.results.record import CaseRecord, ChecklistItem, DeviceRecord, RunRecord
from meterbench.results.run_folder import RunFolder
from meterbench.results.seal import seal
from meterbench.results.verdicts import Verdict, exit_status, overall
from meterbench.runner import provenance
from meterbench.runner.bench_files import ALLURE_CATEGORIES
from meterbench.runner.identity import identity_of_meter
from meterbench.runner.plan import Plan, Trial
from meterbench.runner.selection import is_sealed, is_whole

# The names under which a worker hands a case's record and trace to the controller.
RECORD_PROPERTY, TRACE_PROPERTY = "meterbench-record", "meterbench-trace"
PLUGIN_NAME = "meterbench-recorder"


def blank_record(plan: Plan, trial: Trial, verdict: Verdict, reason: str) -> CaseRecord:
    case = trial.case
    return CaseRecord(
        id=case.id,
        device=trial.device_name,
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
        link=device.link or device.han.link,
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
        self, plan: Plan, folder: RunFolder | None, on_case: Callable[[CaseRecord], None] | None = None
    ) -> None:
        self.record: RunRecord | None = None
        self._plan, self._folder, self._on_case = plan, folder, on_case
        self._cases: dict[tuple[str, str, str | None], CaseRecord] = {}
        self._started = datetime.now().astimezone().isoformat(timespec="seconds")
        self._start = time.monotonic()

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        properties = dict(report.user_properties)
        if RECORD_PROPERTY not in properties:
            return
        case = CaseRecord.model_validate_json(str(properties[RECORD_PROPERTY]))
        if self._folder and properties[TRACE_PROPERTY]:
            case.trace = self._folder.write_trace(case, str(properties[TRACE_PROPERTY]))
        self._cases[case.id, case.device, case.fault] = case
        if self._on_case:
            self._on_case(case)

    @pytest.hookimpl(trylast=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if session.config.option.collectonly or session.exitstatus == pytest.ExitCode.USAGE_ERROR:
            return
        record = self.finish()
        session.exitstatus = exit_status(record.verdict_after_waivers)

    def finish(self) -> RunRecord:
        plan, options = self._plan, self._plan.options
        cases = [self._record_of(trial) for trial in plan.trials]
        whole = is_whole(options.suite_name) and not options.only
        devices = [_device_record(name, device, cases, whole) for name, device in plan.lab.devices.items()]
        for device in devices:
            device.identity = self._identity(device.name, cases)
        denied = [Verdict.FAIL for device in devices for item in device.checklist if item.answer == "no"]
        self.record = RunRecord(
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
        if self._folder:
            self._folder.write(self.record)
            shutil.copyfile(ALLURE_CATEGORIES, self._folder.allure / ALLURE_CATEGORIES.name)
            if is_sealed(options.suite_name):
                seal(self._folder.path, plan.signing_key)
        return self.record

    def _identity(self, name: str, cases: list[CaseRecord]) -> dict[str, str]:
        """A device that has given no case a verdict is left alone, and so is one whose run was cut short."""
        device, own = self._plan.lab.devices[name], [case for case in cases if case.device == name]
        if device.declaration.is_concentrator:
            return next((case.identity for case in own if case.identity), {})
        answered = any(case.verdict in (Verdict.PASS, Verdict.FAIL) for case in own)
        whole = len(self._cases) == len(self._plan.applicable)
        return identity_of_meter(name, device, self._plan.lab.timeouts) if self._folder and answered and whole else {}

    def _record_of(self, trial: Trial) -> CaseRecord:
        recorded = self._cases.get((trial.case.id, trial.device_name, ", ".join(trial.faults) or None))
        unreached = Verdict.NOT_RUN, "the run ended before this case did"
        return recorded or blank_record(self._plan, trial, *(trial.gate() or unreached))
