"""The speed and the stop bits of the HAN port."""

from pytest_bdd import given, parsers, then, when

from meterbench.clients.han import HanClient
from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import Data
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.han import REGISTERS
from meterbench.specs.object_model import object_model
from meterbench.transports.trace import Exchange

_SPEED = object_model("eredes")["han-speed"].value
_SETTLING_SECONDS = 2
Heard = tuple[bool, Exchange]


@given("the HAN port answers with the lab's line settings")
def answers_as_set(han: HanClient) -> None:
    han.read(REGISTERS["serial-number"].address)
    if not han.sets_its_line:
        raise Inconclusive("the bench cannot change the line settings of this link")


def _heard(han: HanClient, timeouts: Timeouts, **line: int) -> Heard:
    with han.line(**line):
        return han.answers(max(timeouts.quiet, _SETTLING_SECONDS))


@when(parsers.parse("the HAN client sends a read with {count:d} stop bit"), target_fixture="han_heard")
def read_with_stop_bits(han: HanClient, timeouts: Timeouts, count: int) -> Heard:
    return _heard(han, timeouts, stopbits=count)


@when(parsers.parse("the HAN client sends a read at {baud:d} bit/s"), target_fixture="han_heard")
def read_at_speed(han: HanClient, timeouts: Timeouts, baud: int) -> Heard:
    return _heard(han, timeouts, baud=baud)


@when(parsers.parse("the speed of the HAN port is set to {baud:d} bit/s over DLMS"))
def set_speed(meter: Meter, declaration: Declaration, clock: Clock, baud: int) -> None:
    codes = declaration.options["han-speeds"]
    assert isinstance(codes, dict)
    meter.change(_SPEED, Data(meter.get(_SPEED).type, codes[str(baud)]))
    clock.sleep(_SETTLING_SECONDS)


@then("the HAN port answers it")
def answered(han_heard: Heard) -> None:
    heard, exchange = han_heard
    expect("a reply" if heard else "no reply", "the answer").to_be("a reply", exchange)
