"""The concentrator's own firmware update (B08, S22)."""

from dataclasses import dataclass

import pytest
from pytest_bdd import parsers, then, when

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.transaction import Transaction
from meterbench.lab.firmware_images import FirmwareImages, images_for
from meterbench.lab.lab_file import Device
from meterbench.protocols.dlms.image_transfer import Image
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.vocabulary import Change
from steps.dtc.events import EventWatch
from steps.dtc.firmware import DOWN, IMAGE, server_down
from steps.dtc.updates import declare_lasting, not_back, offer, require_back
from steps.flow import expect_delivered, taken


@dataclass(frozen=True)
class OwnUpdate:
    images: FirmwareImages
    before: str


class OwnFirmware(Remedy):
    """From the lab's `original`. Without one, it only waits until the concentrator has started again."""

    kind: str = "own-firmware"
    version: str

    def put_back(self, site: Site) -> None:
        concentrator, original = site.concentrator, images_for(site.get(Device)).original
        concentrator.wait_until_up()
        old = {"Vf": self.version}
        if original and not_back({"Vf": _own_version(concentrator)}, old, original):
            succeeded(_send_b08(concentrator, original))
            concentrator.wait_until_up()
            require_back({"Vf": _own_version(concentrator)}, old, original)


@pytest.fixture
def own_update(concentrator: Concentrator, device: Device) -> OwnUpdate:
    return prepare_own_update(concentrator, device)


def prepare_own_update(concentrator: Concentrator, device: Device) -> OwnUpdate:
    concentrator.changes.require(Change.FIRMWARE, "a firmware update")
    update = OwnUpdate(images_for(device), _own_version(concentrator))
    if update.images.update.version in update.before:
        raise Inconclusive(f"the concentrator already runs {update.before}")
    concentrator.will_put_back(f"the firmware of {concentrator.id}", OwnFirmware(version=update.before), device)
    declare_lasting(concentrator.changes, concentrator.id, update.images, [update.before])
    return update


def _own_version(concentrator: Concentrator) -> str:
    return concentrator.parameters(fresh=True).fields.get("Vf", "")


def _send_b08(concentrator: Concentrator, image: Image) -> Transaction:
    fields = {"ActDate": concentrator.timestamp(concentrator.now()), "Firmware": offer(concentrator, image)}
    return taken(concentrator.order("B08", [Record("B08", fields)]))


@when(parsers.re(rf"B08 sends {IMAGE}{DOWN}"), target_fixture="order")
def update_concentrator(
    concentrator: Concentrator, own_update: OwnUpdate, ftp_attempts: list[float], kind: str, down: str | None
) -> Transaction:
    image = own_update.images.update
    with server_down(concentrator, ftp_attempts, down):
        return _send_b08(concentrator, image if kind == "the image" else image.damaged())


@then("the order's S22 and S12 give the image's version")
def confirmations_have_version(order: Transaction, own_update: OwnUpdate) -> None:
    version = own_update.images.update.version
    for report in ("S22", "S12"):
        expect_delivered(order, report)
        shown = "".join(each.fields.get("Vf", "") for each in order.content(report))
        expect(shown, f"Vf of {report}").to_meet(version in shown, version, order.report_evidence(report))


@then("the concentrator logs its old and its new version")
def versions_are_logged(event_watch: EventWatch, own_update: OwnUpdate) -> None:
    events = [each for each in event_watch.new() if each.code == "1/27"]
    expect(len(events), "events 1/27").to_be(1, events[0].evidence if events else None)
    # Annex E has the new version in D1, and annex G the old one.
    details = events[0].details("D1") + events[0].details("D2")
    held = own_update.before in details and any(own_update.images.update.version in each for each in details)
    expect(details, "D1 and D2", rule="DTC-20").to_meet(
        held, f"{own_update.before} and the new version", events[0].evidence
    )


@then("the concentrator runs its old firmware")
def runs_old_firmware(concentrator: Concentrator, own_update: OwnUpdate, order: Transaction) -> None:
    concentrator.wait_until_up()
    expect(_own_version(concentrator), "Vf of S12").to_be(own_update.before, order.evidence(order.closing))


@then("the request's S22 gives the versions that S12 gives")
def versions_agree(concentrator: Concentrator, transaction: Transaction) -> None:
    expect_delivered(transaction, "S22")
    fields = next((each.fields for each in transaction.content("S22")), {})
    for name in ("Vf", "VfComm"):
        wanted = concentrator.parameters().fields.get(name)
        expect(fields.get(name), f"{name} of S22").to_be(wanted, transaction.report_evidence("S22"))
