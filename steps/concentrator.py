"""Setting up a concentrator and the meters under it."""

from collections.abc import Iterator
from contextlib import contextmanager

from pytest_bdd import given, parsers, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.tap import Tap, TappedRequest
from meterbench.clock import Clock
from meterbench.lab.meter_below import MeterBelow, PlcLine
from meterbench.lab.stimuli import Stimuli
from meterbench.results.checks import Inconclusive
from meterbench.specs.vocabulary import DEFECT
from meterbench.transports.trace import Exchange


def tapped(meter: MeterBelow | PlcLine, request: Exchange) -> list[TappedRequest]:
    """What the concentrator asked of the meter after it got this request."""
    tap: Tap | None = meter.tap
    assert tap is not None and request.sent is not None, "the scenario lacks @needs:tap"
    if tap.unopened:
        raise Inconclusive("the tap cannot decipher the concentrator's traffic")
    if not tap.requests:
        raise Inconclusive("nothing has passed the tap; does the concentrator reach the meter through it?")
    return [each for each in tap.requests if each.entry.sequence > request.sent.sequence]


@contextmanager
def ftp_down(concentrator: Concentrator, number: int = 1) -> Iterator[None]:
    server = concentrator.head_end.ftp_servers[number - 1]
    server.available = False
    try:
        yield
    finally:
        server.available = True


@given("the concentrator has these parameters")
def set_parameters(concentrator: Concentrator, datatable: list[list[str]]) -> None:
    concentrator.configure({row[0]: row[1] for row in datatable})


@given(parsers.re(r"the concentrator has (?P<name>[A-Z]\w+) (?P<value>\d+)"))
@given(parsers.re(r"the concentrator's (?P<name>ResetMsg) is (?P<value>[YN])"))
@given(parsers.re(r'the concentrator\'s (?P<name>S26Content) is "(?P<value>.+)"'))
def set_parameter(concentrator: Concentrator, name: str, value: str) -> None:
    concentrator.configure({name: value})


@given(parsers.parse("meter {number:d} is out of reach"))
def cut_link(plc_lines: list[PlcLine], number: int) -> None:
    plc_lines[number - 1].stimuli.apply("plc-link", "cut")


@given(parsers.parse("meter {number:d} is in reach again"))
@when(parsers.parse("meter {number:d} is in reach again"))
@when(parsers.parse("meter {number:d} comes back into reach"))
def restore_link(plc_lines: list[PlcLine], number: int) -> None:
    plc_lines[number - 1].stimuli.release("plc-link")


@given(parsers.parse("the meter has the defect {name}"))
def give_defect(stimuli: Stimuli, name: str) -> None:
    stimuli.apply(DEFECT, name)


@given(parsers.parse("the meter has run for {seconds:d} s"))
@when(parsers.parse("{seconds:d} s pass"))
def let_time_pass(clock: Clock, seconds: int) -> None:
    clock.sleep(seconds)


@when("the concentrator is rebooted")
def reboot(concentrator: Concentrator) -> None:
    concentrator.reboot()
