"""Each step of each case has one definition."""

import subprocess
import sys

from meterbench.runner.bench_files import ROOT

CHECK = """
from fixtures.step_index import definition_of
from meterbench.plugins import import_all
from meterbench.runner.catalog import catalog

import_all("steps")
print(sorted({step.text for case in catalog() for step in case.steps if not definition_of(step.kind, step.text)}))
"""


def test_each_step_has_one_definition():
    done = subprocess.run([sys.executable, "-c", CHECK], cwd=ROOT, capture_output=True, text=True, check=False)
    assert (done.stdout, done.stderr) == ("[]\n", "")
