"""What the steps of IDIS push share: a client for each push setup, and the checks of a push that comes."""

from contextlib import suppress
from dataclasses import dataclass

import pytest

from meterbench.clients.errors import DeviceError
from meterbench.clients.meter import Meter
from meterbench.clients.push import Push, PushListener
from meterbench.clients.push_setup import PushClient
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import octet_string
from meterbench.results.checks import Inconclusive, expect
from steps.idis.model import OBJECTS

# By the words of the scenarios: the push setup, and its scheduler.
_SETUPS = {
    **{f"interval {n}": (f"push-interval-{n}", f"push-scheduler-{n}") for n in (1, 2, 3)},
    **{name: (f"push-on-{name}", "") for name in ("alarm", "installation", "connectivity", "power-down")},
    "consumer": ("consumer-push", "consumer-push-scheduler"),
}
SETUP = f"(?P<setup>{'|'.join(_SETUPS)})"
# The meter's clock is read in whole seconds, and a request takes time to arrive.
EARLY_SECONDS = 2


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


def expect_no_push(listener: PushListener, seconds: float, subject: str = "what comes") -> None:
    push = listener.take(seconds)
    expect(push and "a push", subject).to_meet(push is None, f"none in {seconds:g} s", push.evidence if push else None)
