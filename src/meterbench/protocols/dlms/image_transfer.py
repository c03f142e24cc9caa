"""The values of the image transfer class (18)."""

from dataclasses import dataclass

from meterbench.protocols.coded import Coded
from meterbench.protocols.dlms.data import Data, DataType, double_long_unsigned, octet_string, structure


class TransferStatus(Coded):
    NOT_INITIATED = 0
    INITIATED = 1
    VERIFICATION_INITIATED = 2
    VERIFICATION_SUCCESSFUL = 3
    VERIFICATION_FAILED = 4
    ACTIVATION_INITIATED = 5
    ACTIVATION_SUCCESSFUL = 6
    ACTIVATION_FAILED = 7

    @property
    def busy(self) -> bool:
        return self in (TransferStatus.VERIFICATION_INITIATED, TransferStatus.ACTIVATION_INITIATED)


@dataclass(frozen=True)
class Image:
    """A firmware file. `version` is what the device shows once it runs the image."""

    identifier: str
    content: bytes
    version: str = ""

    def blocks(self, size: int) -> list[bytes]:
        return [self.content[start : start + size] for start in range(0, len(self.content), size)]

    def damaged(self) -> "Image":
        """One bit is flipped, in the middle, so that a header still looks right."""
        content = bytearray(self.content)
        content[len(content) // 2] ^= 1
        return Image(self.identifier, bytes(content), self.version)

    def initiation(self) -> Data:
        return structure(octet_string(self.identifier.encode()), double_long_unsigned(len(self.content)))


def block_parameter(number: int, block: bytes) -> Data:
    return structure(double_long_unsigned(number), octet_string(block))


def missing_blocks(status: Data, count: int) -> list[int]:
    """A bit string that is too short lacks the blocks beyond its end."""
    bits: str = status.of(DataType.BIT_STRING).value
    return [number for number in range(count) if bits[number : number + 1] != "1"]
