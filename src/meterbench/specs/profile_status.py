"""The bits of an IDIS profile status (table 19)."""

from meterbench.specs.files import load

STATUS_BITS: dict[str, int] = load("profile_status")["bits"]


def flags_of(status: int) -> list[str]:
    return [name for name, bit in STATUS_BITS.items() if status >> bit & 1]
