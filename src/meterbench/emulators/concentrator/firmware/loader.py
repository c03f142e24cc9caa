"""Takes an image into one meter, has it verified, and activates it (9.5, 9.5.1)."""

from collections.abc import Callable
from typing import TypeVar

from meterbench.clients.image_transfer import ImageTransfer
from meterbench.clients.meter import Meter
from meterbench.emulators import node_upgrade
from meterbench.emulators.concentrator.downlink import MeterFailure, Retries, RetryWait
from meterbench.emulators.concentrator.firmware.history import Update, UpdateHistory
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part
from meterbench.protocols.dlms.image_transfer import Image, TransferStatus
from meterbench.protocols.stg import statuses
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.dtc_firmware import FIRMWARE_CLIENTS, IDENTIFIER_FORM

_Result = TypeVar("_Result")
_UPDATE_FAILED, _UPDATED = (1, 34), (5, 12)


class ImageLoader(Part):
    # Where the service nodes of its power line take an image.
    nodes_port: int | None = None

    def retries(self) -> Retries:
        return self.dtc.settings["RetryDisconMeterFirm"], self.dtc.settings["TimeRetryIntervalFirm"]

    def image(self, path: str, content: bytes) -> Image:
        """The file is named as its identifier, perhaps with more after it."""
        name = path.rpartition("/")[2]
        identifier = IDENTIFIER_FORM.match(name)
        return Image(identifier[0], content, identifier["version"]) if identifier else Image(name, content, name)

    def client_for(self, meter: Meter) -> str:
        return next((name for name in FIRMWARE_CLIENTS if name in meter.clients), meter.best_client)

    def transfer_of(self, meter: Meter) -> ImageTransfer:
        return ImageTransfer(meter, METER_OBJECTS["image-transfer"], self.client_for(meter))

    def begin(self, update: Update, meter: Meter, image: Image) -> list[bytes]:
        """Steps 1 to 4. The blocks, in this meter's size."""
        update.before = update.before or self.dtc.part(UpdateHistory).versions(meter)
        transfer = self.transfer_of(meter)
        transfer.switch(True)
        blocks = image.blocks(transfer.block_size())
        if not self.can_resume(update, transfer):
            transfer.initiate(image)
            update.initiated = True
        return blocks

    def can_resume(self, update: Update, transfer: ImageTransfer) -> bool:
        return update.initiated and transfer.status() is TransferStatus.INITIATED

    def send_by_unicast(self, update: Update, image: Image) -> Job[None]:
        def send(meter: Meter) -> None:
            blocks, transfer = self.begin(update, meter, image), self.transfer_of(meter)
            transfer.send(blocks, transfer.missing(len(blocks)))
            update.transferred = True

        return self._visit(update, send)

    def install(self, update: Update, image: Image) -> Job[None]:
        """What is left to do after any broadcast. It raises MeterFailure, and leaves the outcome in `update`."""
        update.result, update.error = "Upgrading", None
        try:
            if self.goes_by_prime(update):
                update.before = yield from self._visit(update, self.dtc.part(UpdateHistory).versions)
                self.upgrade_node(update, image)
            else:
                yield from self.install_by_dlms(update, image)
            update.after = yield from self._visit(update, self.dtc.part(UpdateHistory).versions)
        except MeterFailure as failure:
            update.error = failure.error
            update.result = "Rejected" if failure.error == statuses.REJECTED_BY_METER else "Failed"
            self.dtc.log(*_UPDATE_FAILED, update.meter_id, image.version)
            raise
        update.result = "Upgraded"
        self.dtc.log(*_UPDATED, update.meter_id)

    def goes_by_prime(self, update: Update) -> bool:
        return update.protocol == "PRIME"

    def install_by_dlms(self, update: Update, image: Image) -> Job[None]:
        if not update.transferred:
            if not self.may_use_unicast(update):
                raise MeterFailure(statuses.TEMPORARY_FAILURE)
            yield from self.send_by_unicast(update, image)
        yield from self.verify(update)
        yield from self.activate(update)

    def upgrade_node(self, update: Update, image: Image) -> None:
        if self.nodes_port is None or update.meter_id not in self.dtc.power_line:
            raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)
        try:
            runs = node_upgrade.send_image(self.nodes_port, update.meter_id, image.content)
        except OSError as silence:
            raise MeterFailure(statuses.TEMPORARY_FAILURE) from silence
        if not runs:
            raise MeterFailure(statuses.REJECTED_BY_METER)

    def may_use_unicast(self, update: Update) -> bool:
        return update.distribution != "MU"

    def verify(self, update: Update) -> Job[None]:
        yield from self._visit(update, lambda meter: self.transfer_of(meter).verify())
        yield from self.await_status(update, TransferStatus.VERIFICATION_SUCCESSFUL)

    def activate(self, update: Update) -> Job[None]:
        yield from self._visit(update, lambda meter: self.transfer_of(meter).activate())
        yield from self.await_status(update, TransferStatus.ACTIVATION_SUCCESSFUL)

    def await_status(self, update: Update, wanted: TransferStatus) -> Job[None]:
        count, interval = self.retries()
        for attempt in range(count + 1):
            if attempt:
                yield RetryWait(interval)
            status = yield from self._visit(update, lambda meter: self.transfer_of(meter).status())
            if status is wanted:
                return
            if not status.busy:
                raise MeterFailure(statuses.REJECTED_BY_METER)
        raise MeterFailure(statuses.NOT_CONFIRMED)

    def _visit(self, update: Update, work: Callable[[Meter], _Result]) -> Job[_Result]:
        def count_retry() -> bool:
            update.retries += 1
            return True

        return self.dtc.downlink.visit(update.meter_id, work, self.retries(), count_retry)
