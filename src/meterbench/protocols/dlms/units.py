"""The codes of physical units in a register's scaler_unit (IEC 62056-6-2)."""

from meterbench.protocols.dlms.data import Data, enum, integer, structure

# "" is a count, or a ratio such as the power factor.
UNITS = {
    "d": 4,
    "h": 5,
    "min": 6,
    "s": 7,
    "deg": 8,
    "degC": 9,
    "m3": 13,
    "J": 25,
    "W": 27,
    "VA": 28,
    "var": 29,
    "Wh": 30,
    "VAh": 31,
    "varh": 32,
    "A": 33,
    "V": 35,
    "Hz": 44,
    "%": 56,
    "Ah": 57,
    "dBm": 70,
    "": 255,
}


def scaler_unit(scaler: int, unit: str) -> Data:
    return structure(integer(scaler), enum(UNITS[unit]))
