"""A meter's supply: cutting its power, waiting for its return, and the load that it measures."""

import contextlib
from collections.abc import Callable
from contextlib import closing

import pytest
from pytest_bdd import given, parsers, when

from meterbench.clients.errors import DeviceError
from meterbench.clients.meter import Meter
from meterbench.clients.presence import comes_up, cut_power
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.results.checks import Inconclusive
from meterbench.transports.errors import LinkError


class Mains:
    def __init__(self, meter: Meter, stimuli: Stimuli, clock: Clock, timeouts: Timeouts) -> None:
        self._meter, self._stimuli, self._clock, self._timeouts = meter, stimuli, clock, timeouts

    def cut(self, seconds: float, exhaust_reserve: bool = False) -> None:
        """It returns when the meter answers again."""
        self._meter.close()
        self._stimuli.apply("mains", "off")
        if exhaust_reserve:
            self._stimuli.apply("power-reserve", "exhausted")
        self._clock.sleep(seconds)
        self._stimuli.release("mains")
        if exhaust_reserve:
            self._stimuli.release("power-reserve")
        if not poll(self._clock, self._answers, bool, self._timeouts.event):
            raise Inconclusive(f"the meter did not answer within {self._timeouts.event:g} s after its power returned")

    def _answers(self) -> bool:
        with contextlib.suppress(LinkError, DeviceError):
            return bool(self._meter.time())
        self._meter.close()
        return False


@pytest.fixture
def _mains(meter: Meter, stimuli: Stimuli, clock: Clock, timeouts: Timeouts) -> Mains:
    return Mains(meter, stimuli, clock, timeouts)


@pytest.fixture
def await_meter(meter: Meter, clock: Clock, timeouts: Timeouts) -> Callable[[], None]:
    """Waits, on a link of its own, until the meter is on its network."""

    def wait() -> None:
        with closing(meter.beside()) as second:
            if not comes_up(second, clock, timeouts.event):
                raise Inconclusive(f"the meter was not back on its network in {timeouts.event:g} s")

    return wait


@when("the meter loses its power, and comes back on the network")
def restart_meter(meter: Meter, stimuli: Stimuli, clock: Clock, await_meter: Callable[[], None]) -> None:
    meter.close()
    cut_power(stimuli.apply, clock)
    await_meter()


@when("the meter's power fails for good")
def fail_power(meter: Meter, stimuli: Stimuli) -> None:
    meter.close()
    stimuli.apply("mains", "off")


@given(parsers.parse("the meter measures a steady {watts:d} W"))
@when(parsers.parse("the load falls to {watts:d} W"))
def set_load(stimuli: Stimuli, watts: int) -> None:
    stimuli.apply("load", watts)


@given(parsers.parse("the meter measures {watts:d} W and {reactive:d} var"))
def set_loads(stimuli: Stimuli, watts: int, reactive: int) -> None:
    stimuli.apply("load", watts)
    stimuli.apply("reactive-load", reactive)
