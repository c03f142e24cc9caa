"""A meter's image transfer object (class 18), step by step."""

from collections.abc import Iterable
from contextlib import suppress

from meterbench.clients.broadcasting import broadcast
from meterbench.clients.errors import DeviceError, Refused
from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data, WrongType, boolean, integer
from meterbench.protocols.dlms.image_transfer import Image, TransferStatus, block_parameter, missing_blocks
from meterbench.protocols.dlms.services import AccessResult, ActionRequest
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError

_POLL_SECONDS = 5
_UNDER_WAY = (AccessResult.SUCCESS, AccessResult.TEMPORARY_FAILURE)


class ImageTransfer:
    """`client` names the client that does the work; without it, the one with the most rights."""

    def __init__(self, meter: Meter, spec: ObjectSpec, client: str | None = None) -> None:
        self.meter, self.spec, self.client = meter, spec, client or meter.best_client

    def read(self, name: str) -> Data:
        reading = self.meter.client_named(self.client).read(self.spec.attribute(name))
        self.meter.last_exchange = reading.exchange
        return reading.value

    def status(self) -> TransferStatus:
        return TransferStatus(self.read("image_transfer_status").integer)

    def block_size(self) -> int:
        if (size := self.read("image_block_size").integer) <= 0:
            raise WrongType(f"the image block size is {size}")
        return size

    def missing(self, count: int) -> list[int]:
        return missing_blocks(self.read("image_transferred_blocks_status"), count)

    def first_missing(self) -> int:
        return self.read("image_first_not_transferred_block_number").integer

    def enabled(self) -> bool:
        return bool(self.read("image_transfer_enabled").value)

    def enable(self, enabled: bool = True) -> None:
        """The old value is put back when the case ends."""
        self.meter.changes.require(Change.FIRMWARE, "enabling image transfer")
        if (before := self.enabled()) != enabled:
            self.meter.will_write(self.spec.attribute("image_transfer_enabled"), boolean(before), self.client)
            self.switch(enabled)

    def invoke(self, name: str, parameter: Data | None = None) -> AccessResult:
        self.meter.changes.require(Change.FIRMWARE, name)
        client = self.meter.client_named(self.client)
        result = client.invoke(self.spec.method(name), parameter or integer(0)).result
        self.meter.last_exchange = client.last_exchange
        return result

    def initiate(self, image: Image) -> None:
        self._require(self.invoke("image_transfer_initiate", image.initiation()), "initiate the image transfer")

    def send(self, blocks: list[bytes], numbers: Iterable[int]) -> None:
        for number in numbers:
            result = self.invoke("image_block_transfer", block_parameter(number, blocks[number]))
            self._require(result, f"take block {number}")

    def broadcast(self, number: int, block: bytes) -> None:
        self.meter.changes.require(Change.FIRMWARE, "image_block_transfer")
        request = ActionRequest(0, self.spec.method("image_block_transfer"), block_parameter(number, block))
        broadcast(self.meter.client_named(self.client), request, f"block {number} as a broadcast")

    def load(self, image: Image) -> None:
        self.enable()
        blocks = image.blocks(self.block_size())
        self.initiate(image)
        self.send(blocks, range(len(blocks)))

    def verify(self) -> bool:
        """Whether the meter has verified the image, or has begun to."""
        return self.invoke("image_verify") in _UNDER_WAY

    def activate(self) -> bool:
        """Whether the meter has activated the image, or has begun to. It may restart before it answers."""
        try:
            return self.invoke("image_activate") in _UNDER_WAY
        except LinkError:
            self.meter.close()
            return True

    def settled_status(self, clock: Clock, patience: float, also_busy: TransferStatus | None = None) -> TransferStatus:
        """The status once the meter's work has ended. A meter that restarts is away for a while."""
        deadline = clock.now() + patience
        while clock.now() < deadline:
            with suppress(LinkError, Refused):
                if not (status := self.status()).busy and status is not also_busy:
                    return status
            self.meter.close()
            clock.sleep(_POLL_SECONDS)
        return self.status()

    def install(self, image: Image, clock: Clock, patience: float) -> None:
        if not (before := self.enabled()):
            self.switch(True)
        self.load(image)
        if not self.verify() or self.settled_status(clock, patience) is not TransferStatus.VERIFICATION_SUCCESSFUL:
            raise DeviceError(f"the meter does not verify {image.identifier}", self.meter.last_exchange)
        if not self.activate() or self.settled_status(clock, patience) is TransferStatus.ACTIVATION_FAILED:
            raise DeviceError(f"the meter does not activate {image.identifier}", self.meter.last_exchange)
        if not before:
            self.switch(False)

    def switch(self, enabled: bool) -> None:
        """Write image_transfer_enabled, and do not put it back."""
        client = self.meter.client_named(self.client)
        result = client.write(self.spec.attribute("image_transfer_enabled"), boolean(enabled))
        self.meter.last_exchange = client.last_exchange
        self._require(result, "write image_transfer_enabled")

    def _require(self, result: AccessResult, what: str) -> None:
        if result is not AccessResult.SUCCESS:
            raise Refused(f"the meter refused to {what}: {result}", self.meter.last_exchange, result)
