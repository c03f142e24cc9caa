"""The meters and the launcher that the safety tests share."""

from contextlib import ExitStack, closing

import pytest
from hardware_bench import (
    ENVIRONMENT,
    SECRETS,
    HardwareBench,
    declared,
    launcher,
    serving,
)


@pytest.fixture(scope="session")
def launching():
    with pytest.MonkeyPatch.context() as patch:
        for name, value in ENVIRONMENT.items():
            patch.setenv(name, value)
        with launcher() as process:
            yield process


@pytest.fixture(scope="session")
def served(launching, tmp_path_factory):
    """Starts each kind of meter once."""
    links = {}
    with ExitStack() as stack:

        def link(declaration, *faults):
            if (declaration, faults) not in links:
                lines, options = [declared(declaration), SECRETS[declaration]], (f"--fault={each}" for each in faults)
                started = stack.enter_context(serving(tmp_path_factory.mktemp("served"), lines, *options))
                links[declaration, faults] = started["link"]
            return links[declaration, faults]

        yield link


@pytest.fixture
def hardware(launching, served, tmp_path):
    with ExitStack() as stack:

        def connect(declaration="idis", *faults):
            bench = HardwareBench(launching, tmp_path, declaration, served(declaration, *faults))
            stack.enter_context(closing(bench.relay))
            stack.callback(bench.tidy_up)
            return bench

        yield connect
