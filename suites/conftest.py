"""Loads the bench's hooks, fixtures and steps."""

import sys
from pathlib import Path

import pytest

from meterbench.plugins import modules_in

_ROOT = Path(__file__).resolve().parents[1]
# pytest.ini does this too, but a --lab path on the command line can make pytest choose another ini file.
if str(_ROOT) not in sys.path:
    sys.path.insert(0, str(_ROOT))


def pytest_addoption(pluginmanager: pytest.PytestPluginManager) -> None:
    """For each name in `pytest_plugins`, pytest would read the entry points of every installed package."""
    for package in ("fixtures", "steps"):
        for name in modules_in(_ROOT / package, package):
            pluginmanager.import_plugin(name)
