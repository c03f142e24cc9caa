"""The HES-DTC messages, and which field of a report carries which value of a meter."""

from dataclasses import dataclass
from typing import Literal

from meterbench.specs.files import FOLDER, load
from meterbench.specs.obis import Attribute
from meterbench.specs.object_model import object_model

_DOCUMENT = load("dtc")
VERSION: str = _DOCUMENT["version"]
RESET_ALL_CONTRACTS: int = _DOCUMENT["billing"]["reset_all_contracts"]
RESET_CONTRACT_1: int = _DOCUMENT["billing"]["reset_contract_1"]
NETWORK_PARAMETERS = frozenset(_DOCUMENT["network_parameters"])
# The start and the stop of a cycle (8.14).
CYCLE_TIME = "%Y/%m/%d %H:%M"
SCHEMA_FOLDER = FOLDER / "xsd"
WSDL_FOLDER = FOLDER / "wsdl"
ERROR_PAIRS = frozenset(
    (int(category), code) for category, last in _DOCUMENT["error_codes"].items() for code in range(last + 1)
)
# The registers that billing gives for each tariff period.
TARIFF_FIELDS = tuple(f"{stem}a" for stem in _DOCUMENT["quantities"].values())
METER_OBJECTS = object_model("eredes")
_TOTAL, _INCREMENT, _MAXIMUM = 8, 29, 6


@dataclass(frozen=True)
class MessageSpec:
    name: str
    clause: str
    channel: Literal["ftp", "ws", ""] = ""
    spacing: Literal["hour", "day", "month", "even", ""] = ""
    # It is about the concentrator's own supervision meter.
    supervision: bool = False
    spontaneous: bool = False
    synchronous: bool = False
    # A complementing task keeps a reference pointer for it (7.2.3.4).
    pointer: bool = False
    time_field: str = "Fh"
    # The meter's profiles that the report comes from, in the order of their contracts.
    profiles: tuple[str, ...] = ()


MESSAGES = {
    name: MessageSpec(name, **{**entry, "profiles": tuple(entry.get("profiles", ()))})
    for name, entry in _DOCUMENT["messages"].items()
}


@dataclass(frozen=True)
class ReportField:
    """`exponent` is the field's unit as a power of ten of the meter's: 3 for kWh."""

    name: str
    kind: Literal["number", "time", "status"] = "number"
    exponent: int = 0
    tariff_period: int = 0


def billing_field(attribute: Attribute, contract: int) -> ReportField | None:
    """Where S04, S05 and S27 put a column of a billing profile; None if they have no place for it."""
    medium, _, quantity, processing, rate, _ = attribute.obis
    # Group E is 1 to 6 and 10 (the total) for contract 1, ten more for contract 2, and 0 for all contracts.
    period = rate - 10 * (contract - 1)
    if medium != 1 or not (rate == 0 or period in (1, 2, 3, 4, 5, 6, 10)):
        return None
    period = period % 10 if rate else 0
    if processing == _MAXIMUM and rate and (names := _DOCUMENT["maximums"].get(str(quantity))):
        if attribute.number == 2:
            return ReportField(names["value"], tariff_period=period)
        return ReportField(names["time"], "time", tariff_period=period) if attribute.number == 5 else None
    phase, stem = quantity // 20, _DOCUMENT["quantities"].get(str(quantity % 20))
    if processing != _TOTAL or not stem or attribute.number != 2 or phase > 3 or (phase and period):
        return None
    suffix = f"a{phase}" if phase else "a" if rate else "tot"
    return ReportField(stem + suffix, exponent=3, tariff_period=period)


def load_profile_field(attribute: Attribute) -> ReportField | None:
    """Where S29 puts the status or an energy column of the load profile."""
    if attribute == METER_OBJECTS["profile-status"].value:
        return ReportField("Bc", "status")
    medium, short, quantity, processing, rate, _ = attribute.obis
    phase, stem = quantity // 20, _DOCUMENT["quantities"].get(str(quantity % 20))
    if medium != 1 or rate or not stem or phase > 3 or processing not in (_TOTAL, _INCREMENT):
        return None
    name = f"{'s' if short else ''}{stem}{'tot' if processing == _TOTAL else 'i'}{f'L{phase}' if phase else ''}"
    return ReportField(name)
