"""Where the updates of a D09 stand in the queues. A tap holds back the first block of an image."""

from dataclasses import dataclass, field
from functools import partial

from pytest_bdd import parsers, then, when

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.concentrator_lists import CampaignList
from meterbench.clients.errors import DeviceError
from meterbench.clients.tap import Tap
from meterbench.lab.meter_below import PlcLine
from meterbench.protocols.dlms.layout import Apdu
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.transports.errors import LinkError
from steps.dtc.campaigns import meter_range, send_campaign
from steps.dtc.updates import MeterUpdate, offer
from steps.dtc_flow.queues import Backlog

_BLOCK_TRANSFER = METER_OBJECTS["image-transfer"].method("image_block_transfer")


@dataclass
class Interruption:
    """The requests are for the meter whose transfer has not begun, which is `waiting`."""

    backlog: Backlog
    priorities: list[int]
    waiting: PlcLine | None = None
    failures: list[Exception] = field(default_factory=list)

    def watch(self, tap: Tap, other: PlcLine, request: Apdu) -> None:
        if self.waiting is None and getattr(request, "method", None) == _BLOCK_TRANSFER:
            self.waiting = other
            tap.hold_next_request(partial(self._send, other))

    def _send(self, other: PlcLine) -> None:
        try:
            if self.second_transfer():
                raise Inconclusive("the concentrator updates several meters at once, so no order can be told")
            for priority in self.priorities:
                self.backlog.send(priority, [other.meter_id])
        except (DeviceError, LinkError, Inconclusive) as failure:
            self.failures.append(failure)

    def second_transfer(self) -> int:
        """The place of its first block in the trace, or 0."""
        requests = self.waiting.tap.requests if self.waiting and self.waiting.tap else []
        return next((each.entry.sequence for each in requests if each.target == _BLOCK_TRANSFER), 0)


@when(
    parsers.parse(
        "D09 updates two meters at priority {own:d}, "
        "and during the first transfer requests come with priorities {first:d} and {second:d}"
    ),
    target_fixture="interruption",
)
def interrupt_updates(
    concentrator: Concentrator,
    campaigns: CampaignList,
    meter_updates: list[MeterUpdate],
    backlog: Backlog,
    own: int,
    first: int,
    second: int,
) -> Interruption:
    interruption, entries = Interruption(backlog, [first, second]), {}
    for line, other in zip(backlog.lines, reversed(backlog.lines), strict=True):
        assert line.tap is not None
        line.tap.interceptor = partial(interruption.watch, line.tap, other)
    for number, each in enumerate(meter_updates, 1):
        path = offer(concentrator, each.images.update)
        entries[f"Cntrg {number}"] = meter_range(each.meter.id, each.meter.id, each.versions_before, path)
    succeeded(send_campaign(campaigns, entries, priority=own))
    concentrator.clock.wait_for(
        lambda: interruption.failures or interruption.second_transfer(), 2 * concentrator.patience
    )
    if interruption.failures:
        raise interruption.failures[0]
    if not interruption.second_transfer():
        raise Inconclusive("the taps did not see an image go to each meter in the clear")
    backlog.wait()
    for each in meter_updates:
        each.await_update(concentrator)
    return interruption


@then(
    parsers.re(
        r"the request of priority (?P<priority>\d) (?P<verb>is|should be) served (?P<when>before|after) "
        "the second transfer"
    )
)
def is_served(interruption: Interruption, priority: str, verb: str, when: str) -> None:
    backlog = interruption.backlog
    name = list(backlog.requests)[interruption.priorities.index(int(priority))]
    if not (reads := [place for place, request, _ in backlog.reads() if request == name]):
        raise Inconclusive("the tap did not see a read of the load profile for each request")
    served = "before" if reads[0] < interruption.second_transfer() else "after"
    subject = f"the request of priority {priority}, against the second transfer"
    expect(served, subject, inferred=verb != "is").to_be(when, backlog.evidence)
