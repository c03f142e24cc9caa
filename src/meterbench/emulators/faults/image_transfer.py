"""Mistakes in taking, verifying and activating a firmware image."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.image_transfer import ImageTransfer
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms.data import Data, DataType, octet_string
from meterbench.protocols.dlms.image_transfer import TransferStatus
from meterbench.protocols.dlms.services import AccessResult, Selection


@fault("firmware-signature-empty")
class EmptySignature(CosemObject):
    """Has the object for the firmware's signature, and nothing in it."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        empty = (self.spec.name, name) == ("firmware-signature", "value")
        return octet_string(b"") if empty else super().get(name, selection)


@fault("firmware-signature-stale")
class StaleSignature(ImageTransfer):
    """Shows the old firmware's signature after an update."""

    def show(self, fact: str, value: bytes) -> None:
        if fact != "signature":
            super().show(fact, value)


@fault("image-short-last-block-lost")
class LosesShortBlock(ImageTransfer):
    """Acknowledges a last block that is shorter than the others, and does not store it."""

    def store(self, number: int, block: bytes) -> None:
        if len(block) == self.block_size:
            super().store(number, block)


@fault("image-events-not-logged")
class LogsNothing(ImageTransfer):
    """Logs neither verification nor activation."""

    def announce(self, event: str) -> None:
        return


@fault("image-active-once-verified")
class ActivatesAtOnce(ImageTransfer):
    """Runs an image as soon as it is verified."""

    def verify(self) -> None:
        super().verify()
        if self.status is TransferStatus.VERIFICATION_SUCCESSFUL:
            self.activate()


@fault("image-gaps-not-shown")
class HidesGaps(ImageTransfer):
    """Shows every block up to the highest one received as transferred."""

    def read_image_transferred_blocks_status(self) -> Data:
        return Data(DataType.BIT_STRING, ("1" * (max(self.blocks, default=-1) + 1)).ljust(self.block_count, "0"))


@fault("image-lost-with-association")
class ForgetsBlocks(ImageTransfer):
    """Keeps the blocks of an image with the association, so a new one starts with none."""

    _session: Session | None = None

    def store(self, number: int, block: bytes) -> None:
        self._session = self.meter.session
        super().store(number, block)

    def get(self, name: str, selection: Selection | None = None) -> Data:
        if self._session and self.meter.session and self.meter.session is not self._session:
            self.blocks, self._session = {}, None
        return super().get(name, selection)


@fault("image-old-blocks-kept")
class KeepsOldBlocks(ImageTransfer):
    """Counts the blocks of an earlier image as those of a new one."""

    def do_image_transfer_initiate(self, value: Data | None) -> None:
        blocks = self.blocks
        super().do_image_transfer_initiate(value)
        self.blocks = blocks


@fault("image-enabled-ignored")
class AlwaysEnabled(ImageTransfer):
    """Takes an image while image_transfer_enabled is false."""

    def require_enabled(self) -> None:
        return


@fault("image-content-not-checked")
class CountsBlocksOnly(ImageTransfer):
    """Verifies that all blocks have come, and not what they hold."""

    def is_sound(self) -> bool:
        return len(self.blocks) == self.block_count


@fault("image-never-checked")
class VerifiesAnything(ImageTransfer):
    """Reports a successful verification whatever it holds."""

    def is_sound(self) -> bool:
        return True


@fault("image-activated-after-failure")
class ActivatesAnything(ImageTransfer):
    """Activates an image whose verification failed."""

    def may_activate(self) -> bool:
        return True


@fault("image-activated-in-name-only")
class KeepsOldFirmware(ImageTransfer):
    """Reports a successful activation, and starts the old firmware again."""

    def show(self, fact: str, value: bytes) -> None:
        return


@fault("image-schedule-ignored")
class NeedsAClient(ImageTransfer):
    """Checks the client's right to activate, and so refuses the scheduler's script, which has no client."""

    def do_image_activate(self, value: Data | None) -> None:
        if self.meter.session is None:
            raise Denied(AccessResult.READ_WRITE_DENIED)
        super().do_image_activate(value)


@fault("image-activated-when-scheduled")
class ActivatesWhenScheduled(CosemObject):
    """Activates the image when the scheduler is written, and not at its time."""

    def set(self, name: str, value: Data) -> None:
        super().set(name, value)
        if self.spec.name == "image-scheduler":
            for transfer in self.meter.every(ImageTransfer):
                if transfer.status is TransferStatus.VERIFICATION_SUCCESSFUL:
                    transfer.activate()
