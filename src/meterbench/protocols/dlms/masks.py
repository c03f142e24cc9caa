"""Bit masks in the types in which meters hold them."""

from meterbench.protocols.dlms.data import Data, DataType, WrongType


def has_bit(mask: Data, number: int) -> bool:
    """A number counts its bits from the lowest, and a string of bits or octets from the left."""
    return with_bit(mask, number, True) == mask


def with_bit(mask: Data, number: int, on: bool) -> Data:
    if mask.type not in (DataType.BIT_STRING, DataType.OCTET_STRING):
        return Data(mask.type, mask.integer & ~(1 << number) | on << number)
    bits = mask.value if mask.type is DataType.BIT_STRING else "".join(f"{octet:08b}" for octet in mask.octets)
    if not 0 <= number < len(bits):
        raise WrongType(f"{mask.shape} has no bit {number}")
    bits = f"{bits[:number]}{on:d}{bits[number + 1 :]}"
    return Data(mask.type, bits if mask.type is DataType.BIT_STRING else int(bits, 2).to_bytes(len(mask.octets)))
