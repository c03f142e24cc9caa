"""The fields of a D02 that the lab's own key manager has made for a meter."""

from typing import Annotated

from pydantic import AfterValidator

from meterbench.lab.equipment.registry import Equipment, equipment
from meterbench.protocols.firmware_key import SealedKey


def _octets(size: int | None) -> AfterValidator:
    def check(text: str) -> str:
        content = bytes.fromhex(text)
        if not content or len(content) != (size or len(content)):
            raise ValueError(f"expected {size or 'some'} bytes in hexadecimal")
        return text

    return AfterValidator(check)


@equipment("firmware-key")
class FirmwareKey(Equipment):
    """The meter then takes only images that are signed for this key."""

    iv: Annotated[str, _octets(12)]
    wrapped_key: Annotated[str, _octets(24)]
    encrypted_key: Annotated[str, _octets(None)]
    tag: Annotated[str, _octets(12)]
    key_id: Annotated[str, _octets(4)]

    def sealed(self) -> SealedKey:
        return SealedKey(*(bytes.fromhex(getattr(self, name)) for name in SealedKey._fields))
