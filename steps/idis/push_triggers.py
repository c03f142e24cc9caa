"""IDIS push: aiming a push setup at the bench, its triggers, and when its push comes."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.push import Push, PushListener
from meterbench.clients.push_setup import PushClient
from meterbench.clock import Clock
from meterbench.lab.lab_file import PushSettings, Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import long_unsigned, unsigned
from meterbench.protocols.dlms.windows import Window, windows_data
from meterbench.results.checks import NotApplicable, expect
from steps.idis.pushing import EARLY_SECONDS, SETUP, Pushing, TimedPush, expect_no_push, expect_not_before, expect_own

# By this much the way of one push may be longer than that of another.
_JITTER_SECONDS = 10
_TRIGGER_SECONDS = 6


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
    expect_no_push(push_client.listener, timeouts.quiet)


@then(parsers.parse("no further push comes in {seconds:d} s"))
def no_further_push_in(push_client: PushClient, seconds: int) -> None:
    expect_no_push(push_client.listener, seconds)


@then(parsers.parse("no push comes in {seconds:d} s, though a new one does"))
def push_is_given_up(pushing: Pushing, push_client: PushClient, seconds: int) -> None:
    expect_no_push(push_client.listener, seconds)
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
