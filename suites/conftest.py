"""Loads the bench's hooks, fixtures and steps."""

import gc
import sys
from pathlib import Path

import pytest

from meterbench.plugins import modules_in

_ROOT = Path(__file__).resolve().parents[1]
# pytest.ini does this too, but a --lab path on the command line can make pytest choose another ini file.
if str(_ROOT) not in sys.path:
    sys.path.insert(0, str(_ROOT))


def _load(package: str, pluginmanager: pytest.PytestPluginManager) -> None:
    """For each name in `pytest_plugins`, pytest would read the entry points of every installed package."""
    for name in modules_in(_ROOT / package, package):
        pluginmanager.import_plugin(name)


def pytest_addoption(pluginmanager: pytest.PytestPluginManager) -> None:
    # As the command line does for itself: a worker's start also makes many objects that last.
    gc.set_threshold(50_000)
    _load("fixtures", pluginmanager)


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart(session: pytest.Session) -> None:
    # xdist's controller runs no step.
    if not session.config.pluginmanager.has_plugin("dsession"):
        _load("steps", session.config.pluginmanager)
