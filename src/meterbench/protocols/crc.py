"""The two 16-bit checksums in use. Both are sent low byte first."""

from binascii import crc_hqx


def _modbus_entry(value: int) -> int:
    for _ in range(8):
        value = (value >> 1) ^ 0xA001 if value & 1 else value >> 1
    return value


_MODBUS = tuple(map(_modbus_entry, range(256)))
_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def hdlc_check(content: bytes) -> bytes:
    # The library has the same polynomial, and takes the bits of each byte in the other order.
    return (crc_hqx(content.translate(_MIRRORED), 0xFFFF) ^ 0xFFFF).to_bytes(2).translate(_MIRRORED)


def modbus_check(content: bytes) -> bytes:
    value = 0xFFFF
    for byte in content:
        value = (value >> 8) ^ _MODBUS[(value ^ byte) & 0xFF]
    return value.to_bytes(2, "little")
