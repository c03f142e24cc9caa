"""Runs a plan through pytest, shielded from the user's own pytest settings and plugins."""

import contextlib
import io
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import pytest

from meterbench.results.record import CaseRecord, RunRecord
from meterbench.results.run_folder import RunFolder
from meterbench.runner.bench_files import SUITES
from meterbench.runner.custody import Custody
from meterbench.runner.plan import Plan
from meterbench.runner.recorder import Recorder

_ENVIRONMENT = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": "", "PYTEST_PLUGINS": ""}
# pytest's own, each of which costs every case or fixture some time.
_UNUSED_PLUGINS = (
    "cacheprovider",
    "doctest",
    "faulthandler",
    "junitxml",
    "legacypath",
    "pastebin",
    "setuponly",
    "setupplan",
    "subtests",
    "threadexception",
    "tmpdir",
    "unittest",
    "unraisableexception",
)


@dataclass(frozen=True)
class Outcome:
    """`trouble` is pytest's own output, if pytest itself went wrong."""

    record: RunRecord
    trouble: str


@contextlib.contextmanager
def _own_environment() -> Iterator[None]:
    original = dict(os.environ)
    os.environ.update(_ENVIRONMENT)
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(original)


def execute(
    plan: Plan,
    folder: RunFolder | None,
    workers: int,
    on_case: Callable[[CaseRecord], None],
    custody: Custody | None = None,
) -> Outcome:
    options = plan.options
    arguments = [str(SUITES), "-c", str(SUITES / "pytest.ini"), f"--rootdir={SUITES}", f"--confcutdir={SUITES}"]
    arguments += ["-p", "pytest_bdd.plugin", "--capture=no", "--assert=plain", "--tb=line", "--quiet"]
    arguments += [part for name in _UNUSED_PLUGINS for part in ("-p", f"no:{name}")]
    arguments += [*options.lab_arguments(), f"--suite={options.suite_name}", *["--prove"] * options.prove]
    arguments += ["--faulty-only"] * options.faulty_only
    arguments += [*(f"--only={word}" for word in options.only), *(f"--fault={name}" for name in options.faults)]
    arguments += [f"--seed={options.seed}"] * (options.seed is not None)
    arguments += [f"--shuffle={options.shuffle}"] * (options.shuffle is not None)
    arguments += [f"--waivers={options.waivers}"] * bool(options.waivers)
    if folder:
        folder.prepare()
        arguments += ["-p", "allure_pytest.plugin", f"--alluredir={folder.allure}", "--allure-no-capture"]
    if workers > 1 or plan.lab.hosts:
        arguments += ["-p", "xdist.plugin", "-n", str(workers), "--dist=worksteal"]
    reported: list[CaseRecord] = []

    def report(case: CaseRecord) -> None:
        reported.append(case)
        on_case(case)

    recorder = Recorder(plan, folder, report, custody)
    recorder.begin()
    output = io.StringIO()
    if len(recorder.decided) < len(plan.applicable):
        with _own_environment(), contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            pytest.main(arguments, plugins=[recorder])
    unfinished = len(reported) < len(plan.applicable) and "KeyboardInterrupt" not in output.getvalue()
    return Outcome(recorder.record or recorder.finish(), output.getvalue() if unfinished else "")
