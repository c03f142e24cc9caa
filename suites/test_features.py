"""Each scenario of the feature files that the plan uses becomes a test here."""

from pytest_bdd import scenarios
from pytest_bdd.utils import CONFIG_STACK

from fixtures.planning import PLAN
from meterbench.runner.feature_files import preload

_files = sorted({trial.case.file for trial in CONFIG_STACK[-1].stash[PLAN].applicable})
for _file in _files:
    preload(_file)
if _files:
    scenarios(*map(str, _files))
