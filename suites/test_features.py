"""Each scenario of the feature files that the plan uses becomes a test here."""

from pytest_bdd import scenarios
from pytest_bdd.utils import CONFIG_STACK

from fixtures.planning import PLAN

if _files := sorted({str(trial.case.file) for trial in CONFIG_STACK[-1].stash[PLAN].applicable}):
    scenarios(*_files)
