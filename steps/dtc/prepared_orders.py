"""An order that steps have put together, with the means to see its effect; and the flow of annex C."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.meter import Meter
from meterbench.clients.tap import Cut, TappedRequest
from meterbench.clients.tap_rules import Target
from meterbench.clients.transaction import Transaction
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc_fields import PROFILES_OF_REPORT, place
from meterbench.specs.obis import Obis
from meterbench.transports.trace import Exchange
from steps.concentrator import tapped
from steps.dtc.field_values import expect_agreement
from steps.dtc.misbehaving_meter import Interference
from steps.flow import outcome_of, taken

Differences = Callable[[], list[str | None]]
_TOLERANCE_SECONDS = 1


@dataclass(frozen=True)
class OrderedChange:
    """`objects` get the requests that make it, and `shown_by` show it, if others do."""

    objects: frozenset[Obis]
    differences: Differences
    shown_by: frozenset[Obis] = frozenset()

    def is_read_in(self, obis: Obis) -> bool:
        return obis in self.objects | self.shown_by


@dataclass
class Share:
    """One meter's part of the order. `untouched` compares what the order is to leave alone."""

    meter: Meter
    records: list[Record]
    changes: list[OrderedChange]
    untouched: Differences = list
    # Objects that the order needs beside those of its changes.
    auxiliary: frozenset[Obis] = frozenset()

    @property
    def objects(self) -> frozenset[Obis]:
        return self.auxiliary.union(*(change.objects for change in self.changes))


@dataclass
class PreparedOrder:
    shares: list[Share] = field(default_factory=list)
    to_all_meters: bool = False
    # The text does not settle the form of some of its values, so a concentrator may find it malformed.
    doubtful: str = ""

    @property
    def first(self) -> Share:
        return self.shares[0]


@pytest.fixture
def prepared() -> PreparedOrder:
    return PreparedOrder()


@when("the head end sends that order", target_fixture="order")
def send(concentrator: Concentrator, prepared: PreparedOrder, interference: Interference) -> Transaction:
    parts = [meter_part(share.meter.id, share.records) for share in prepared.shares]
    content = [meter_part("", prepared.first.records)] if prepared.to_all_meters else parts
    meter_ids = [share.meter.id for share in prepared.shares]
    order = taken(concentrator.order(prepared.first.records[0].tag, content, meter_ids))
    if prepared.doubtful and order.status in (RequestStatus.MALFORMED_REQUEST, RequestStatus.OUTDATED_ORDER):
        raise Inconclusive(f"the order ended with {order.status}, and the text leaves open {prepared.doubtful}")
    interference.require_served()
    return order


@given(parsers.re(r"the meter (?P<treatment>refuses|takes and ignores) (?P<which>each|the last) change of that order"))
def spoil_changes(prepared: PreparedOrder, interference: Interference, treatment: str, which: str) -> None:
    objects = prepared.first.objects if which == "each" else prepared.first.changes[-1].objects
    result = AccessResult.READ_WRITE_DENIED if treatment == "refuses" else AccessResult.SUCCESS
    interference.rules.rules.append(lambda kind, target: result if kind != "get" and target.obis in objects else None)


@given("the link to the meter breaks at each request for its monthly billing entries")
def cut_at_billing(interference: Interference) -> None:
    buffers = [profile.buffer for profile in PROFILES_OF_REPORT["S04"]]
    interference.rules.rules.append(lambda kind, target: Cut.LINK if kind == "get" and target in buffers else None)


@given("the link to the meter breaks at any other reading, once that order is read back")
def cut_after_read_back(prepared: PreparedOrder, interference: Interference) -> None:
    changes = prepared.first.changes
    made: set[int] = set()
    read_back: set[int] = set()

    def rule(kind: str, target: Target) -> Cut | None:
        concerned = {at for at, change in enumerate(changes) if change.is_read_in(target.obis)}
        (read_back if kind == "get" else made).update(concerned & made if kind == "get" else concerned)
        done = len(read_back) == len(changes)
        return (
            Cut.LINK if done and kind == "get" and not concerned and target.obis not in prepared.first.objects else None
        )

    interference.rules.rules.append(rule)


@then("the meter holds what was ordered")
@then("each meter holds what was ordered for it")
def holds_order(prepared: PreparedOrder, order: Transaction) -> None:
    for share in prepared.shares:
        differences = [each for change in share.changes for each in change.differences()]
        evidence = Exchange(order.exchange.sent, share.meter.last_exchange.received)
        expect_agreement(differences, f"what was ordered for {share.meter.id}", evidence)


@then("what the order does not name is unchanged")
def rest_unchanged(prepared: PreparedOrder, order: Transaction) -> None:
    differences = prepared.first.untouched()
    evidence = Exchange(order.exchange.sent, prepared.first.meter.last_exchange.received)
    expect_agreement(differences, "the values from before the order", evidence)


@then("each meter's status is success")
def all_succeed(prepared: PreparedOrder, order: Transaction) -> None:
    for share in prepared.shares:
        outcome = outcome_of(order, share.meter.id)
        expect(str(outcome), f"the status of {share.meter.id}").to_be("success", order.evidence(outcome.arrival))


@then(parsers.parse("the meter's status says that the order was applied in part, with {code}"))
def applied_in_part(prepared: PreparedOrder, order: Transaction, code: str) -> None:
    """A concentrator may stop at the first failure (9.1.3), and has then perhaps applied nothing."""
    applied = any(not any(change.differences()) for change in prepared.first.changes)
    allowed = [f"MeterStatus 3 with {code}", *[f"error {code}"] * (not applied)]
    outcome = outcome_of(order, prepared.first.meter.id)
    expect(str(outcome), "the meter's status").to_be_one_of(allowed, order.evidence(outcome.arrival))


@then("the meter's status is 2 if a report was cut off, and else success")
def tells_of_missing_report(prepared: PreparedOrder, order: Transaction, interference: Interference) -> None:
    outcome = outcome_of(order, prepared.first.meter.id)
    evidence = order.evidence(outcome.arrival)
    cut = [target for _, target in interference.rules.applied]
    expect(str(outcome), "the meter's status").to_be_one_of(["success", *["MeterStatus 2"] * bool(cut)], evidence)
    # What was cut off may have been for a scheduled task.
    if any(target != place("clock") for target in cut):
        expect(str(outcome), "the meter's status", inferred=True).to_be("MeterStatus 2", evidence)


def read_backs(prepared: PreparedOrder, order: Transaction, meter: MeterBelow) -> list[tuple[float, TappedRequest]]:
    """For each change, its last reading before the meter's status, and how long after the change that came."""
    status = outcome_of(order, meter.meter.id).arrival.entry
    requests = [each for each in tapped(meter, order.exchange) if each.entry.sequence < status.sequence]
    found = []
    for change in prepared.first.changes:
        made = [each for each in requests if each.target and each.kind != "get" and each.target.obis in change.objects]
        if not made:
            raise Inconclusive("the concentrator did not send the change to the meter before the meter's status")
        later = requests[requests.index(made[-1]) :]
        reads = [each for each in later if each.target and each.kind == "get" and change.is_read_in(each.target.obis)]
        found += [(each.entry.time - made[-1].entry.time, each) for each in reads[-1:]]
    return found


@then(parsers.parse("each change was read back {delay:d} s or more after it, and before the meter's status was sent"))
def was_read_back(prepared: PreparedOrder, order: Transaction, meters: list[MeterBelow], delay: int) -> None:
    waits, count = [wait for wait, _ in read_backs(prepared, order, meters[0])], len(prepared.first.changes)
    held = len(waits) == count and min(waits) >= delay - _TOLERANCE_SECONDS
    got = expect([f"after {wait:.1f} s" for wait in waits], "the read-backs")
    got.to_meet(held, f"{count}, after {delay} s or more", order.evidence(order.closing))


@then(parsers.parse("no {report} reached the head end before the meter saw a change"))
def no_report_before(prepared: PreparedOrder, order: Transaction, meters: list[MeterBelow], report: str) -> None:
    changes = [each.entry for each in tapped(meters[0], order.exchange) if each.kind == "set"]
    if not changes:
        raise Inconclusive("the concentrator wrote nothing to the meter")
    early = [each for each in order.reports(report) if each.entry.sequence < changes[0].sequence]
    expect(len(early), f"{report} reports before the change").to_be(0, order.report_evidence(report))
