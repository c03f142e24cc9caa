"""The HES-DTC messages, and which field of a report carries which value of a meter."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from meterbench.specs.files import FOLDER, load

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
TARIFF_FIELDS = tuple(f"{stem}a" for stem in load("dtc_fields")["quantities"])

if TYPE_CHECKING:
    from meterbench.specs.object_model import ObjectSpec

    METER_OBJECTS: dict[str, ObjectSpec]
else:

    def __getattr__(name: str) -> object:
        """The object model is dear to load, and `validate` has no use for it."""
        if name != "METER_OBJECTS":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from meterbench.specs.object_model import object_model

        return object_model("eredes")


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
