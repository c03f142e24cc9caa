"""Image transfer (class 18): takes a firmware image in blocks, verifies it and activates it."""

from collections.abc import Callable

from meterbench.emulators.meter.agenda import Timer
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols import sample_image
from meterbench.protocols.dlms.data import Data, DataType, array, double_long_unsigned, enum, octet_string, structure
from meterbench.protocols.dlms.image_transfer import TransferStatus
from meterbench.protocols.dlms.services import AccessResult

_LARGEST_IMAGE = 4 * 1024 * 1024


@behaviour("image-transfer", classes=[18])
class ImageTransfer(CosemObject):
    """Its facts: the objects that show the running firmware's `identifier`, `signature` and `previous` identifier,
    and `seconds`, how long a verification and an activation take."""

    def start(self) -> None:
        self.status = TransferStatus.NOT_INITIATED
        self.name, self.size = b"", 0
        self.blocks: dict[int, bytes] = {}
        self._pending: Timer | None = None

    @property
    def block_size(self) -> int:
        return self.get("image_block_size").integer or 1

    @property
    def block_count(self) -> int:
        return -(-self.size // self.block_size)

    @property
    def content(self) -> bytes:
        return b"".join(self.blocks[number] for number in sorted(self.blocks))

    def read_image_transferred_blocks_status(self) -> Data:
        return Data(DataType.BIT_STRING, "".join(str(int(each in self.blocks)) for each in range(self.block_count)))

    def read_image_first_not_transferred_block_number(self) -> Data:
        return double_long_unsigned(next(each for each in range(self.block_count + 1) if each not in self.blocks))

    def read_image_transfer_status(self) -> Data:
        return enum(self.status)

    def read_image_to_activate_info(self) -> Data:
        if self.status is not TransferStatus.VERIFICATION_SUCCESSFUL:
            return array([])
        signature = octet_string(sample_image.signature(self.content))
        return array([structure(double_long_unsigned(self.size), octet_string(self.name), signature)])

    def do_image_transfer_initiate(self, value: Data | None) -> None:
        self.require_enabled()
        name, size = _pair(value)
        if not 0 < size.of(DataType.DOUBLE_LONG_UNSIGNED).integer <= _LARGEST_IMAGE:
            raise Denied(AccessResult.OTHER_REASON)
        self.name, self.size, self.blocks = name.octets, size.integer, {}
        if self._pending:
            self._pending.cancel()
        self.status = TransferStatus.INITIATED

    def do_image_block_transfer(self, value: Data | None) -> None:
        self.require_enabled()
        number, block = _pair(value)
        expected = min(self.block_size, self.size - number.integer * self.block_size)
        # The last block may come padded to the full size.
        fits = 0 < expected <= len(block.octets) <= self.block_size
        if not fits or self.status not in (TransferStatus.INITIATED, TransferStatus.VERIFICATION_FAILED):
            raise Denied(AccessResult.OTHER_REASON)
        self.store(number.integer, block.octets[:expected])

    def do_image_verify(self, value: Data | None) -> None:
        self._require_image()
        self._run(TransferStatus.VERIFICATION_INITIATED, self.verify)

    def do_image_activate(self, value: Data | None) -> None:
        self._require_image()
        if not self.may_activate():
            raise Denied(AccessResult.OTHER_REASON)
        self._run(TransferStatus.ACTIVATION_INITIATED, self.activate)

    def require_enabled(self) -> None:
        if not self.get("image_transfer_enabled").value:
            raise Denied(AccessResult.READ_WRITE_DENIED)

    def store(self, number: int, block: bytes) -> None:
        self.blocks[number] = block

    def is_sound(self) -> bool:
        return len(self.blocks) == self.block_count and sample_image.is_intact(self.content)

    def verify(self) -> None:
        sound = self.is_sound()
        self.status = TransferStatus.VERIFICATION_SUCCESSFUL if sound else TransferStatus.VERIFICATION_FAILED
        self.announce("firmware-ready-for-activation" if sound else "firmware-verification-failed")

    def may_activate(self) -> bool:
        """An image that was not verified is verified now."""
        if self.status is TransferStatus.INITIATED:
            self.verify()
        return self.status is TransferStatus.VERIFICATION_SUCCESSFUL

    def activate(self) -> None:
        if identifier := self.meter.objects.get(self.facts.get("identifier", "")):
            self.show("previous", identifier.get("value").octets)
        self.show("identifier", sample_image.version_of(self.content).encode())
        self.show("signature", sample_image.signature(self.content))
        self.status = TransferStatus.ACTIVATION_SUCCESSFUL
        self.announce("firmware-activated")

    def show(self, fact: str, value: bytes) -> None:
        if shown := self.meter.objects.get(self.facts.get(fact, "")):
            shown.stored["value"] = octet_string(value)

    def announce(self, event: str) -> None:
        self.meter.emit(event)

    def _require_image(self) -> None:
        self.require_enabled()
        if self.status.busy:
            raise Denied(AccessResult.TEMPORARY_FAILURE)
        if self.status in (TransferStatus.NOT_INITIATED, TransferStatus.ACTIVATION_SUCCESSFUL):
            raise Denied(AccessResult.OTHER_REASON)

    def _run(self, meanwhile: TransferStatus, work: Callable[[], None]) -> None:
        if seconds := self.facts.get("seconds"):
            self.status, self._pending = meanwhile, self.meter.after(seconds, work)
            raise Denied(AccessResult.TEMPORARY_FAILURE)
        work()
        if self.status is TransferStatus.VERIFICATION_FAILED:
            raise Denied(AccessResult.OTHER_REASON)


def _pair(value: Data | None) -> tuple[Data, ...]:
    if value is None:
        raise Denied(AccessResult.TYPE_UNMATCHED)
    return value.members(2)
