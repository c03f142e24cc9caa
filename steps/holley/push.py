"""The events that a DTSD545 pushes."""

from pytest_bdd import given, parsers, step, then

from meterbench.clients.push import PushListener
from meterbench.clients.push_setup import PushClient
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.results.checks import expect
from meterbench.specs.holley import LOG_OF_EVENT
from steps.holley.causes import EVENT
from steps.holley.declared import Holley
from steps.holley.logs import Filter, Logs


@given("the meter pushes its events to the bench", target_fixture="event_push")
def aim_push(holley: Holley, push_listener: PushListener, clock: Clock) -> PushClient:
    for log in dict.fromkeys(LOG_OF_EVENT.values()):
        if (masks := Filter(holley, log)).is_declared:
            masks.push_nothing()
    client = PushClient(holley.meter, holley.spec("event-push"), push_listener, clock)
    client.aim()
    return client


@step(parsers.re(f"the filter lets {EVENT} be (?P<allowed>logged|pushed) only"))
def set_filter(holley: Holley, holley_logs: Logs, push_listener: PushListener, event: str, allowed: str) -> None:
    log = LOG_OF_EVENT[event]
    holley.spec(f"{log}-filter")
    holley.number("filter-codes", "first")
    Filter(holley, log).let(holley_logs.codes([event]), log=allowed == "logged", push=allowed == "pushed")
    holley_logs.followed[log].mark()
    push_listener.discard()


@then("a data notification reaches the bench")
def push_comes(holley: Holley, event_push: PushClient, timeouts: Timeouts) -> None:
    # A meter with one remote connection pushes only when the bench has let go of it.
    holley.meter.close()
    push = event_push.listener.take(timeouts.event)
    got = event_push.notification(push).service if push else "none"
    expect(got, "the push").to_meet(push is not None, "a data notification", push.evidence if push else None)


@then("no data notification reaches the bench")
def no_push_comes(holley: Holley, event_push: PushClient, timeouts: Timeouts) -> None:
    holley.meter.close()
    push = event_push.listener.take(timeouts.quiet)
    expect("one" if push else "none", "the push").to_be("none", push.evidence if push else None)
