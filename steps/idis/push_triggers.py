"""IDIS push: aiming a push setup at the bench, its triggers, and when its push comes."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import DeviceError
from meterbench.clients.meter import Meter
from meterbench.clients.push import Push, PushListener
from meterbench.clients.push_setup import PushClient
from meterbench.clock import Clock
from meterbench.lab.lab_file import PushSettings, Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import long_unsigned, octet_string, unsigned
from meterbench.protocols.dlms.windows import Window, windows_data
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.object_model import object_model

OBJECTS = object_model("idis")
# By the words of the scenarios: the push setup, and its scheduler.
_SETUPS = {
    **{f"interval {n}": (f"push-interval-{n}", f"push-scheduler-{n}") for n in (1, 2, 3)},
    **{name: (f"push-on-{name}", "") for name in ("alarm", "installation", "connectivity", "power-down")},
    "consumer": ("consumer-push", "consumer-push-scheduler"),
}
SETUP = f"(?P<setup>{'|'.join(_SETUPS)})"
# The meter's clock is read in whole seconds, and a request takes time to arrive.
EARLY_SECONDS = 2
# By this much the way of one push may be longer than that of another.
_JITTER_SECONDS = 10
_TRIGGER_SECONDS = 6


@dataclass
class Pushing:
    """Makes push clients, and tells a meter that does not push from a bench that cannot be reached."""

    meter: Meter
    clock: Clock
    timeouts: Timeouts

    def client(self, setup: str, listener: PushListener) -> PushClient:
        name, scheduler = _SETUPS[setup]
        client = PushClient(self.meter, OBJECTS[name], listener, self.clock, OBJECTS.get(scheduler))
        if setup == "consumer":
            consumer = self.meter.pre_established.get("cip")
            client.keys = consumer.keys if consumer else None
        return client

    def aimed(self, setup: str, listener: PushListener) -> PushClient:
        """Its push holds its own logical name, by which the bench knows it."""
        client = self.client(setup, listener)
        client.aim()
        client.carry([client.spec.attribute("logical_name")])
        return client

    def awaited(self, client: PushClient, patience: float = 0) -> Push:
        seconds = self.timeouts.event + patience + max(client.triggered - self.clock.now(), 0)
        push = client.listener.take(seconds)
        if push is None:
            self.require_path(client.listener, "consumer" if client.spec.name == "consumer-push" else "interval 1")
            expect(f"nothing in {seconds:.0f} s", f"the push of {client.spec.obis}").to_meet(False, "a push")
        assert push is not None
        return push

    def require_path(self, listener: PushListener, setup: str = "interval 1") -> None:
        if not listener.pushes:
            with suppress(DeviceError):
                self.aimed(setup, listener).trigger()
            if listener.take(self.timeouts.event) is None:
                raise Inconclusive(f"no push at all reached {listener.address or 'the port'}; can the meter reach it?")


@dataclass(frozen=True)
class TimedPush:
    push: Push
    delay: float


@pytest.fixture
def pushing(meter: Meter, clock: Clock, timeouts: Timeouts) -> Pushing:
    return Pushing(meter, clock, timeouts)


def expect_own(client: PushClient, push: Push) -> None:
    got = list(client.values(push).values())
    expect([each.plain() for each in got], "what the push holds").to_meet(
        got == [octet_string(client.spec.obis)], f"the logical name {client.spec.obis}", push.evidence
    )


def expect_not_before(push: Push, moment: float, what: str) -> None:
    since = round(push.entry.time - moment, 1)
    expect(since, f"the push, counted from when {what}").to_lie_between(-EARLY_SECONDS, None, "s", push.evidence)


def _expect_none(client: PushClient, seconds: float) -> None:
    push = client.listener.take(seconds)
    expect(push and "a push", "what comes").to_meet(
        push is None, f"none in {seconds:g} s", push.evidence if push else None
    )


@given(parsers.re(f"the {SETUP} push is aimed at the bench"), target_fixture="push_client")
def aim_at_bench(pushing: Pushing, push_listener: PushListener, setup: str) -> PushClient:
    return pushing.aimed(setup, push_listener)


@given("the installation push is aimed at the bench, with the object list that it has", target_fixture="push_client")
def aim_as_it_is(pushing: Pushing, push_listener: PushListener) -> PushClient:
    client = pushing.client("installation", push_listener)
    client.aim()
    return client


@pytest.fixture
def closed_port() -> Iterator[ExitStack]:
    with ExitStack() as holding:
        yield holding


@given("the interval 1 push is aimed at a TCP port of the bench that refuses connections", target_fixture="push_client")
def aim_at_closed_port(
    pushing: Pushing, new_listener: Callable[[], PushListener], push_settings: PushSettings, closed_port: ExitStack
) -> PushClient:
    if push_settings.transport != "tcp":
        raise NotApplicable("only over TCP can a meter tell that a push has failed")
    listener = new_listener()
    closed_port.enter_context(listener.refusing_on_tcp(push_settings.address, push_settings.port))
    return pushing.aimed("interval 1", listener)


@given(parsers.parse("its communication window is from {start:d} s to {end:d} s from now"), target_fixture="opening")
def set_window(push_client: PushClient, clock: Clock, start: int, end: int) -> float:
    wall, read_at = push_client.meter.time().wall, clock.now()
    push_client.change("communication_window", windows_data(Window.around(wall, start, end)))
    return read_at + start


@given("the bench knows how long that push takes", target_fixture="usual_delay")
def measure_usual_delay(pushing: Pushing, push_client: PushClient) -> float:
    return trigger_repeatedly(pushing, push_client, 1)[0].delay


@given("the meter's pushes reach the bench")
def pushes_reach_bench(pushing: Pushing, push_listener: PushListener) -> None:
    pushing.require_path(push_listener)


@given("that push reaches the bench")
def push_reaches_bench(pushing: Pushing, push_client: PushClient) -> None:
    trigger_repeatedly(pushing, push_client, 1)


@given(parsers.parse("its randomisation interval is {seconds:d} s"))
def set_randomisation(push_client: PushClient, seconds: int) -> None:
    push_client.change("randomisation_start_interval", long_unsigned(seconds))


@given(parsers.re(r"it has (?P<count>\d+) retr(?:y|ies), (?P<seconds>\d+) s apart"))
def set_retries(push_client: PushClient, count: str, seconds: str) -> None:
    push_client.change("number_of_retries", unsigned(int(count)))
    push_client.change("repetition_delay", long_unsigned(int(seconds)))


@when("it is triggered")
def trigger(push_client: PushClient) -> None:
    push_client.trigger()


@when(parsers.parse("it is triggered {count:d} times, one after the other"), target_fixture="timed_pushes")
def trigger_repeatedly(pushing: Pushing, push_client: PushClient, count: int) -> list[TimedPush]:
    timed: list[TimedPush] = []
    for _ in range(count):
        push_client.trigger()
        push = pushing.awaited(push_client)
        timed.append(TimedPush(push, push.entry.time - push_client.triggered))
    return timed


@when(parsers.parse("its scheduler is set to {times} s ahead"), target_fixture="due_times")
def set_scheduler(push_client: PushClient, times: str) -> list[float]:
    ahead = [int(each) for each in times.split(", ")]
    push_client.schedule(*ahead)
    return [push_client.triggered + each - ahead[0] for each in ahead]


@when("the installer triggers the commissioning")
def commission(stimuli: Stimuli, clock: Clock) -> None:
    stimuli.apply("commissioning", "triggered")
    clock.sleep(_TRIGGER_SECONDS)
    stimuli.release("commissioning")


@when("the meter's power fails for good")
def fail_power(meter: Meter, stimuli: Stimuli) -> None:
    meter.close()
    stimuli.apply("mains", "off")


@when(parsers.parse("the port opens {seconds:d} s later"))
def open_port(
    push_client: PushClient, push_settings: PushSettings, closed_port: ExitStack, clock: Clock, seconds: int
) -> None:
    clock.sleep_until(push_client.triggered + seconds)
    closed_port.close()
    push_client.listener.listen_on_tcp(push_settings.address, push_client.listener.route.endpoint()[1])


@then("that push comes", target_fixture="push")
def push_comes(pushing: Pushing, push_client: PushClient) -> Push:
    push = pushing.awaited(push_client)
    expect_own(push_client, push)
    return push


@then("that push comes, and not before its time")
def push_comes_in_time(pushing: Pushing, push_client: PushClient) -> None:
    due = push_client.triggered
    expect_not_before(push_comes(pushing, push_client), due, "it is due")


@then("that push comes, and not before its window opens")
def push_comes_in_window(pushing: Pushing, push_client: PushClient, opening: float) -> None:
    push_client.triggered = opening
    expect_not_before(push_comes(pushing, push_client), opening, "its window opens")


@then(parsers.parse("that push comes, {seconds:d} s or more after its trigger"))
def push_comes_later(pushing: Pushing, push_client: PushClient, seconds: int) -> None:
    due = push_client.triggered + seconds
    expect_not_before(push_comes(pushing, push_client), due, "the repetition delay is over")


@then("that push comes while the power is off")
def last_gasp(pushing: Pushing, push_client: PushClient, stimuli: Stimuli, await_meter: Callable[[], None]) -> None:
    push = push_client.listener.take(pushing.timeouts.event)
    stimuli.release("mains")
    await_meter()
    if push is None:
        pushing.require_path(push_client.listener)
    expect(push and "a push", "what comes while the power is off").to_meet(push is not None, "a push")
    assert push is not None
    expect_own(push_client, push)


@then("no further push comes")
def no_further_push(push_client: PushClient, timeouts: Timeouts) -> None:
    _expect_none(push_client, timeouts.quiet)


@then(parsers.parse("no further push comes in {seconds:d} s"))
def no_further_push_in(push_client: PushClient, seconds: int) -> None:
    _expect_none(push_client, seconds)


@then(parsers.parse("no push comes in {seconds:d} s, though a new one does"))
def push_is_given_up(pushing: Pushing, push_client: PushClient, seconds: int) -> None:
    _expect_none(push_client, seconds)
    pushing.require_path(push_client.listener)


@then(parsers.parse("none of these pushes is put off by more than {seconds:d} s"))
def delays_are_bounded(timed_pushes: list[TimedPush], usual_delay: float, seconds: int) -> None:
    for each in timed_pushes:
        delay = round(each.delay - usual_delay, 1)
        expect(delay, "the delay").to_lie_between(None, seconds + _JITTER_SECONDS, "s", each.push.evidence)


@then("at least one of them is put off")
def some_delay(timed_pushes: list[TimedPush], usual_delay: float) -> None:
    delays = [each.delay - usual_delay for each in timed_pushes]
    expect([f"{delay:.0f} s" for delay in delays], "the delays").to_meet(
        max(delays) > EARLY_SECONDS, f"one of more than {EARLY_SECONDS} s", timed_pushes[-1].push.evidence
    )
