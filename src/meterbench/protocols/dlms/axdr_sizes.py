"""The A-XDR types whose values have a fixed size."""

from struct import Struct

from meterbench.protocols.dlms.data import DataType

NUMBERS = {
    DataType.named(name): Struct(f">{code}")
    for code, names in {
        "b": ("integer", "delta-integer"),
        "B": ("unsigned", "enum", "bcd", "delta-unsigned"),
        "h": ("long", "delta-long"),
        "H": ("long-unsigned", "delta-long-unsigned"),
        "i": ("double-long", "delta-double-long"),
        "I": ("double-long-unsigned", "delta-double-long-unsigned"),
        "q": ("long64",),
        "Q": ("long64-unsigned",),
        "f": ("float32",),
        "d": ("float64",),
        "?": ("boolean",),
    }.items()
    for name in names
}
FIXED_OCTETS = {DataType.DATE_TIME: 12, DataType.DATE: 5, DataType.TIME: 4}
