"""Auto connect, wake-up and calls. The mode is changed on the local port, which is there in every mode."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.modem import Modem
from meterbench.clients.presence import OnNetwork, answers, comes_up
from meterbench.clients.sms_listener import SmsListener
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.connectivity import DEDICATED_LINE, CallType, allowed_callers
from meterbench.protocols.dlms.data import enum, integer, unsigned
from meterbench.protocols.dlms.windows import Window, windows_data
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError
from steps.idis.model import OBJECTS
from steps.idis.ports import TIMEOUT_MARGIN
from steps.idis.pushing import Pushing

_AUTO_CONNECT, _AUTO_ANSWER = OBJECTS["auto-connect"], OBJECTS["auto-answer"]
_LISTED = "(?P<listed>not an allowed caller|an allowed caller of type [01])"
_SIGNAL = "(?P<signal>an empty SMS|a data call)"
_SHARED_LINE = 1
_DAY = 86400
# Time to see that the meter is away, before its window opens.
_LOOK_SECONDS = 120
_WAKING_SECONDS = 120


@dataclass
class Connectivity:
    meter: Meter
    local: Meter
    clock: Clock
    await_meter: Callable[[], None]
    patience: float
    window_opens: float = 0

    def set_window(self, start: float, end: float) -> None:
        self._prepare()
        window = windows_data(Window.around(self.local.time().wall, start, end))
        self.window_opens = self.clock.now() + start
        self.local.change(_AUTO_CONNECT.attribute("calling_window"), window)

    def set_mode(self, mode: int) -> None:
        self._prepare()
        self.local.change(_AUTO_CONNECT.attribute("mode"), enum(mode))
        self.local.close()

    def connect(self) -> None:
        self.local.invoke(_AUTO_CONNECT.method("connect"), integer(0), Change.SETTINGS)

    def _prepare(self) -> None:
        """Whatever was changed remotely before can be put back only when the meter is on the network again."""
        self.meter.close()
        self.meter.will_put_back(f"the place of {self.meter.id} on its network", OnNetwork(patience=self.patience))


@pytest.fixture
def connectivity(
    meter: Meter, local_meter: Meter, clock: Clock, await_meter: Callable[[], None], timeouts: Timeouts
) -> Connectivity:
    return Connectivity(meter, local_meter, clock, await_meter, timeouts.event)


def list_bench(meter: Meter, modem: Modem, listed: str) -> None:
    """A number that is not allowed differs from the listed ones in its last digit."""
    other = modem.number[:-1] + str((int(modem.number[-1]) + 1) % 10)
    callers = [(modem.number, CallType(int(listed[-1])))] if listed[-1].isdigit() else []
    callers = callers or [(other, CallType.WAKE_UP)]
    meter.change(_AUTO_ANSWER.attribute("list_of_allowed_callers"), allowed_callers(callers))
    meter.change(_AUTO_ANSWER.attribute("mode"), enum(DEDICATED_LINE))


def require_mobile_path(pushing: Pushing, sms_listener: SmsListener) -> None:
    """An SMS from the meter shows that it is on the mobile network, under the number that the lab gives."""
    pushing.require_path(sms_listener)


@given(parsers.parse("the meter is in auto connect mode {mode:d}"))
def meter_is_in_mode(meter: Meter, mode: int) -> None:
    meter.change(_AUTO_CONNECT.attribute("mode"), enum(mode))


@given(parsers.parse("the calling window is from {start:d} s to {end:d} s from now"))
def set_calling_window(connectivity: Connectivity, start: int, end: int) -> None:
    connectivity.set_window(start, end)


@given("the calling window opens a while after the inactivity timeout")
def set_later_window(connectivity: Connectivity, inactivity_timeout: int) -> None:
    connectivity.set_window(inactivity_timeout + TIMEOUT_MARGIN + _LOOK_SECONDS, _DAY)


@given(parsers.parse("the meter has left the network in auto connect mode {mode:d}"))
def meter_has_left(connectivity: Connectivity, inactivity_timeout: int, mode: int) -> None:
    connectivity.set_window(_DAY, 2 * _DAY)
    connectivity.set_mode(mode)
    stay_silent(connectivity, inactivity_timeout)
    meter_is_off(connectivity.meter)


@given(parsers.re(f"the bench's number is {_LISTED}"))
def bench_is_listed(meter: Meter, modem: Modem, listed: str) -> None:
    list_bench(meter, modem, listed)


@given(parsers.parse("auto answer shares the line, and allows {count:d} call in a window that is open now"))
def limit_calls(meter: Meter, count: int) -> None:
    window = Window.around(meter.time().wall, -_LOOK_SECONDS, _DAY)
    meter.change(_AUTO_ANSWER.attribute("listening_window"), windows_data(window))
    meter.change(_AUTO_ANSWER.attribute("number_of_calls"), unsigned(count))
    meter.change(_AUTO_ANSWER.attribute("mode"), enum(_SHARED_LINE))


@when(parsers.parse("auto connect is set to mode {mode:d}"))
def set_mode(connectivity: Connectivity, mode: int) -> None:
    connectivity.set_mode(mode)


@when("the bench is silent for longer than the inactivity timeout")
def stay_silent(connectivity: Connectivity, inactivity_timeout: int) -> None:
    connectivity.meter.close()
    connectivity.clock.sleep(inactivity_timeout + TIMEOUT_MARGIN)


@when("the calling window opens")
def await_window(connectivity: Connectivity) -> None:
    connectivity.clock.sleep_until(connectivity.window_opens)


@when(parsers.parse("the head end reads every {pause:d} s for {seconds:d} s"), target_fixture="unanswered")
def keep_reading(meter: Meter, clock: Clock, pause: int, seconds: int) -> list[str]:
    """In one association."""
    client, start = meter.associate("public"), clock.now()
    while clock.now() < start + seconds:
        clock.sleep(pause)
        try:
            client.get(OBJECTS["device-name"].value)
        except (LinkError, Refused):
            return [f"the one after {clock.now() - start:.0f} s"]
    return []


@when("the connect method is invoked on the local port")
def invoke_connect(connectivity: Connectivity) -> None:
    connectivity.connect()


@when("the connect method is tried on the local port")
def try_connect(connectivity: Connectivity) -> None:
    with suppress(Refused):
        connectivity.connect()


@when(parsers.re(f"the bench sends {_SIGNAL}"), target_fixture="call_answered")
def send_signal(meter: Meter, modem: Modem, signal: str) -> bool:
    meter.close()
    if signal == "a data call":
        return modem.call()
    modem.send(b"", "empty")
    return False


@when("the bench places a data call that the meter answers")
def place_call(meter: Meter, modem: Modem, await_meter: Callable[[], None]) -> None:
    if not send_signal(meter, modem, "a data call"):
        raise Inconclusive("the meter did not answer the call")
    await_meter()


@when("the meter has woken up")
def meter_has_woken(await_meter: Callable[[], None]) -> None:
    await_meter()


@then("the meter is on the network")
def meter_is_on(meter: Meter, clock: Clock, timeouts: Timeouts) -> None:
    up = comes_up(meter, clock, timeouts.event)
    expect("an answer" if up else f"no answer in {timeouts.event:g} s", "an AARQ gets").to_meet(up, "an answer")


@then("the meter is off the network")
def meter_is_off(meter: Meter) -> None:
    up = answers(meter)
    expect("an answer" if up else "no answer", "an AARQ gets").to_meet(not up, "no answer")


@then("the meter stays off the network")
def meter_stays_off(meter: Meter, clock: Clock) -> None:
    up = comes_up(meter, clock, _WAKING_SECONDS)
    expect("an answer" if up else "no answer", "an AARQ gets").to_meet(not up, f"no answer in {_WAKING_SECONDS} s")


@then("each of these readings is answered")
def readings_are_answered(unanswered: list[str]) -> None:
    expect(unanswered, "the readings that were not").to_be([])


@then("the meter wakes up")
def meter_wakes(connectivity: Connectivity, pushing: Pushing, sms_listener: SmsListener) -> None:
    up = comes_up(connectivity.meter, pushing.clock, pushing.timeouts.event)
    if not up:
        require_mobile_path(Pushing(connectivity.local, pushing.clock, pushing.timeouts), sms_listener)
    expect("an answer" if up else "no answer", "an AARQ gets").to_meet(up, "an answer")


@then(parsers.re(f"{_SIGNAL} wakes it once the bench's number is an allowed caller of type 1"))
def allowed_signal_wakes(connectivity: Connectivity, modem: Modem, timeouts: Timeouts, signal: str) -> None:
    list_bench(connectivity.local, modem, "an allowed caller of type 1")
    send_signal(connectivity.local, modem, signal)
    if not comes_up(connectivity.meter, connectivity.clock, timeouts.event):
        raise Inconclusive(f"{signal} of an allowed caller does not wake the meter either")
    meter_is_on(connectivity.meter, connectivity.clock, timeouts)


@then("the meter answers the call")
def call_is_answered(pushing: Pushing, sms_listener: SmsListener, call_answered: bool) -> None:
    if not call_answered:
        require_mobile_path(pushing, sms_listener)
    expect("a connection" if call_answered else "no answer", "the call gets").to_be("a connection")


@then("the meter does not answer the call, though it answers an allowed caller of type 0")
def call_is_unanswered(meter: Meter, modem: Modem, await_meter: Callable[[], None], call_answered: bool) -> None:
    await_meter()
    expect("a connection" if call_answered else "no answer", "the call gets").to_be("no answer")
    list_bench(meter, modem, "an allowed caller of type 0")
    place_call(meter, modem, await_meter)
