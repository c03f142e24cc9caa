"""Updates of meters' firmware that the head end orders: B05, with S19 and G14."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.changes import Changes
from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.errors import Refused
from meterbench.clients.image_transfer import ImageTransfer
from meterbench.clients.meter import Meter
from meterbench.clients.notices import notices_in
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.transaction import Transaction
from meterbench.lab.firmware_images import FirmwareImages, images_for
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.lab.meter_below import MeterBelow
from meterbench.protocols.dlms.image_transfer import Image
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_firmware import FIRMWARE_CLIENTS, VERSION_FIELDS
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError
from steps.dtc.events import TOLERANCE_SECONDS
from steps.flow import expect_delivered, kind_of, taken

_POLL_SECONDS = 30
IMAGE = r"(?P<kind>the image|a damaged image)"
_AHEAD = r"(?:, with ActDate (?P<ahead>\d+) s ahead)?"
DOWN = r"(?P<down>, while the FTP server is down)?"


def versions_of(meter: Meter) -> dict[str, str]:
    """By the fields of S19. A meter may lack a part."""
    versions = {}
    for name, attribute in VERSION_FIELDS.items():
        try:
            versions[name] = meter.get(attribute).octets.decode("ascii", "replace").strip()
        except Refused:
            versions[name] = ""
    meter.close()
    return versions


def offer(concentrator: Concentrator, image: Image) -> str:
    """The file is named as the image's identifier (9.5)."""
    path = f"/firmware/{image.identifier}"
    concentrator.head_end.offer_file(path, image.content)
    return path


@dataclass
class MeterUpdate:
    """`before` holds the versions that the meter had when the case began."""

    meter: Meter
    images: FirmwareImages
    before: dict[str, str]

    @property
    def transfer(self) -> ImageTransfer:
        client = next((name for name in FIRMWARE_CLIENTS if name in self.meter.clients), None)
        return ImageTransfer(self.meter, METER_OBJECTS["image-transfer"], client)

    def runs_update(self) -> bool:
        return self.images.update.version in versions_of(self.meter).values()

    @property
    def versions_before(self) -> str:
        """As a VfList."""
        return ",".join(sorted(set(filter(None, self.before.values()))))

    def await_update(self, concentrator: Concentrator) -> None:
        deadline = concentrator.clock.now() + concentrator.patience
        while concentrator.clock.now() < deadline:
            concentrator.clock.sleep(_POLL_SECONDS)
            # The meter restarts when it activates the image.
            with suppress(LinkError):
                if self.runs_update():
                    return

    def prepare(self, device: Device, timeouts: Timeouts) -> None:
        meter, remedy = self.meter, FirmwareBelow(versions=self.before, enabled=self.transfer.enabled())
        meter.changes.require(Change.FIRMWARE, "a firmware update")
        if self.runs_update():
            raise Inconclusive(f"{meter.id} already runs {self.images.update.version}")
        meter.changes.cannot_undo(f"an image that {meter.id} held for later activation may have been overwritten")
        declare_lasting(meter.changes, meter.id, self.images, self.before.values())
        meter.will_put_back(f"the firmware of {meter.id}", remedy, device, timeouts)


class FirmwareBelow(Remedy):
    """That of a concentrator's meter, from the lab's `original`. `enabled` is its image_transfer_enabled."""

    kind: str = "firmware-below"
    versions: dict[str, str]
    enabled: bool

    def put_back(self, site: Site) -> None:
        meter, images = site.meter, images_for(site.get(Device))
        transfer, patience = MeterUpdate(meter, images, self.versions).transfer, site.get(Timeouts).event
        meter.close()
        # An activation that the case began may still be under way.
        transfer.settled_status(site.clock, patience)
        if images.original and not_back(versions_of(meter), self.versions, images.original):
            transfer.install(images.original, site.clock, patience)
            require_back(versions_of(meter), self.versions, images.original)
        if transfer.enabled() != self.enabled:
            transfer.switch(self.enabled)
            if transfer.enabled() != self.enabled:
                raise Refused("the meter took the old image_transfer_enabled and reads another", meter.last_exchange)


def not_back(shown: dict[str, str], old: dict[str, str], original: Image) -> list[str]:
    """The parts that have neither their old version nor that of the lab's original image."""
    changed = {name: text for name, text in shown.items() if text != old.get(name, text)}
    return [f"{name} is {text} and was {old[name]}" for name, text in changed.items() if original.version not in text]


def require_back(shown: dict[str, str], old: dict[str, str], original: Image) -> None:
    if wrong := not_back(shown, old, original):
        raise Refused(f"after the lab's original image, {', '.join(wrong)}")


def declare_lasting(changes: Changes, device: str, images: FirmwareImages, old: Iterable[str]) -> None:
    if images.original is None:
        changes.cannot_undo(f"{device} may now run {images.update.version}: the lab names no original image")
    elif not any(images.original.version in each for each in old):
        changes.cannot_undo(f"{device} may now run {images.original.version}, the lab's original, which it did not")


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
    transaction: Transaction = request.getfixturevalue("order" if asked == "order" else "transaction")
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
