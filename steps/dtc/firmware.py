"""Updates of meters' firmware that the head end orders: B05, with S19 and G14."""

from collections.abc import Iterator
from contextlib import contextmanager

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.notices import notices_in
from meterbench.clients.transaction import Transaction
from meterbench.lab.firmware_images import images_for
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import expect
from steps.dtc.events import TOLERANCE_SECONDS
from steps.dtc.updates import MeterUpdate, offer, versions_of
from steps.flow import expect_delivered, kind_of, taken, transaction_of

IMAGE = r"(?P<kind>the image|a damaged image)"
_AHEAD = r"(?:, with ActDate (?P<ahead>\d+) s ahead)?"
DOWN = r"(?P<down>, while the FTP server is down)?"


@pytest.fixture
def meter_updates(
    concentrator: Concentrator, meters: list[MeterBelow], device: Device, timeouts: Timeouts
) -> list[MeterUpdate]:
    updates = []
    for each, lab in zip(meters, device.meters, strict=False):
        updates.append(MeterUpdate(each.meter, images_for(lab), versions_of(each.meter)))
        updates[-1].prepare(lab, timeouts)
    return updates


@pytest.fixture
def ftp_attempts() -> list[float]:
    return []


@contextmanager
def server_down(concentrator: Concentrator, attempts: list[float], down: str | None) -> Iterator[None]:
    server = concentrator.head_end.ftp_servers[0]
    server.available, server.turned_away = not down, lambda: attempts.append(concentrator.clock.now())
    try:
        yield
    finally:
        server.available = True


@when(parsers.re(rf"B05 sends {IMAGE} with Mult (?P<mode>UN|MU|BO){_AHEAD}{DOWN}"), target_fixture="order")
def update_meters(
    concentrator: Concentrator,
    meter_updates: list[MeterUpdate],
    ftp_attempts: list[float],
    kind: str,
    mode: str,
    ahead: str | None,
    down: str | None,
) -> Transaction:
    records = {}
    for each in meter_updates:
        image = each.images.update if kind == "the image" else each.images.update.damaged()
        start = concentrator.timestamp(concentrator.now() + int(ahead or 0))
        records[each.meter.id] = Record(
            "B05", {"ActDate": start, "Firmware": offer(concentrator, image), "ActProt": "DLMS", "Mult": mode}
        )
    with server_down(concentrator, ftp_attempts, down):
        return taken(concentrator.order_meters("B05", records))


@given("the concentrator has reported the meter's firmware versions")
def has_reported_versions(concentrator: Concentrator, meter_ids: list[str]) -> None:
    succeeded(concentrator.ask("S19", meter_ids[:1]))


@given("the bench has loaded the image into the meter itself")
def update_directly(concentrator: Concentrator, meter_updates: list[MeterUpdate]) -> None:
    update = meter_updates[0]
    update.transfer.install(update.images.update, concentrator.clock, concentrator.patience)
    update.meter.close()


@then(parsers.re(r"(?:each meter|meter (?P<number>\d)) runs (?P<which>the new|its old) firmware"))
def meters_run(meter_updates: list[MeterUpdate], number: str | None, which: str) -> None:
    for each in [meter_updates[int(number) - 1]] if number else meter_updates:
        versions, new = versions_of(each.meter), each.images.update.version
        shown = expect(versions, f"the firmware versions of {each.meter.id}")
        if which == "the new":
            shown.to_meet(new in versions.values(), f"one of them {new}", each.meter.last_exchange)
        else:
            shown.to_be(each.before, each.meter.last_exchange)


@then(
    parsers.re(r"the (?P<asked>order|request)'s S19 gives each meter's versions(?: and FwType (?P<kind>DLMS|PRIME))?")
)
def confirmation_has_versions(
    request: pytest.FixtureRequest, meters: list[MeterBelow], asked: str, kind: str | None
) -> None:
    transaction = transaction_of(request, asked)
    expect_delivered(transaction, "S19")
    for meter in (each.meter for each in meters):
        fields = next((each.fields for each in transaction.records("S19", meter.id)), {})
        wanted = versions_of(meter) | ({"FwType": kind, "ErrCat": ""} if kind else {})
        for name, value in wanted.items():
            expect(fields.get(name, "").strip(), f"{name} of {meter.id}").to_be(
                value, transaction.report_evidence("S19")
            )


@then("each meter's S19 comes before its status, and the final status last")
def confirmations_in_order(order: Transaction, meter_ids: list[str]) -> None:
    closing = order.closing
    expect(order.status, "the final status").to_be(RequestStatus.SUCCESS, order.evidence(closing))
    for meter_id in meter_ids:
        reports = [each.arrival for each in notices_in(order.arrivals, "S19") if each.meter_id == meter_id]
        statuses = [each.arrival for each in order.outcomes(meter_id)]
        kinds = [kind_of(each) for each in order.arrivals if each in (*reports, *statuses, closing)]
        # The figure that orders the first two is not in the published text.
        sequence = expect(kinds, f"the messages for {meter_id}")
        sequence.to_meet(
            bool(reports and statuses) and kinds[-1] == "final status",
            "both, and then the final status",
            order.evidence(closing),
        )
        expect(kinds[0], "the first", inferred=True).to_be("S19", order.evidence(closing))


@then(parsers.re(r"the FTP server was tried (?P<least>\d) or (?P<most>\d) times"))
def server_was_tried(order: Transaction, ftp_attempts: list[float], least: str, most: str) -> None:
    expect(len(ftp_attempts), "attempts to reach the FTP server").to_lie_between(
        int(least), int(most), "", order.evidence(order.closing)
    )


@then("G14 logs the meter's update")
def update_is_logged(concentrator: Concentrator, order: Transaction, meter_updates: list[MeterUpdate]) -> None:
    update, sent = meter_updates[0], concentrator.sent_at(order)
    transaction = concentrator.ask("G14", start=sent - TOLERANCE_SECONDS)
    expect_delivered(transaction, "G14")
    records = [each.fields for each in transaction.content("G14") if each.fields.get("Id") == update.meter.id]
    evidence, image = transaction.report_evidence("G14"), update.images.update
    expect(len(records), f"G14 records for {update.meter.id}").to_meet(bool(records), "at least one", evidence)
    fields, now = records[-1], versions_of(update.meter)
    replaced = [update.before[name] for name in now if now[name] != update.before[name]]
    for name, wanted in {
        "Vf": [image.version],
        "VfPre": replaced,
        "ActProt": ["DLMS"],
        "Mult": ["UN"],
        "Result": ["Upgraded"],
    }.items():
        expect(fields.get(name), f"{name} in G14").to_be_one_of(wanted, evidence)
    expect(fields.get("Firmware", "").rpartition("/")[2], "the file in G14").to_be(image.identifier, evidence)
