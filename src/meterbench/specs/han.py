"""The registers and load-profile measurements of the HAN port, and which of them a kind of meter has."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from meterbench.specs.files import load
from meterbench.specs.obis import Attribute, Obis

_DOCUMENT = load("han")
_CAPTURE_TIME = 5
_KILO = 3


@dataclass(frozen=True)
class Edition:
    year: int
    version: int
    last_address: int
    columns: int
    stop_bits: int


@dataclass(frozen=True)
class HanType:
    name: str
    size: int
    number: bool = False
    signed: bool = False
    values: tuple[int, ...] = ()


@dataclass(frozen=True)
class HanRegister:
    """A register, or a measurement of the load profile, whose `address` is then its id."""

    address: int
    table: str
    type: HanType
    source: Attribute | None
    since: int
    name: str = ""
    scaler: int | None = None
    kilo: bool = False
    live: bool = False
    only: tuple[str, ...] = ()
    unsure: bool = False

    @property
    def size(self) -> int:
        return self.type.size

    @property
    def attribute(self) -> Attribute:
        assert self.source is not None
        return self.source

    def __str__(self) -> str:
        place = f"register 0x{self.address:04X}" if self.table else f"measurement {self.address}"
        return f"{place} ({self.source or self.name})"


EDITIONS = {int(year): Edition(int(year), **facts) for year, facts in _DOCUMENT["editions"].items()}
TYPES = {
    name: HanType(name, **facts | {"values": tuple(facts.get("values", ()))})
    for name, facts in _DOCUMENT["types"].items()
}


def _expanded(row: dict[str, Any], table: str, since: int = 0) -> Iterator[HanRegister]:
    addresses = itertools.count(row["at"], row.get("step", 1))
    flags = {key: row[key] for key in ("name", "scaler", "kilo", "live", "unsure") if key in row}
    for c, e in itertools.product(row.get("c", [0]), row.get("e", [0])):
        address, source = next(addresses), None
        if "obis" in row:
            source = Attribute(row.get("class", 3), Obis.parse(row["obis"].format(c=c, e=e)), row.get("attribute", 2))
        year = since or min(year for year, edition in EDITIONS.items() if address <= edition.last_address)
        kind = TYPES[row.get("type", "double-long-unsigned")]
        register = HanRegister(address, table, kind, source, year, only=tuple(row.get("only", ())), **flags)
        yield register
        if row.get("timed"):
            time = register.attribute._replace(number=_CAPTURE_TIME)
            yield replace(register, address=next(addresses), type=TYPES["clock"], source=time, kilo=False)


def _by_address(registers: Iterator[HanRegister]) -> dict[int, HanRegister]:
    return {each.address: each for each in sorted(registers, key=lambda each: each.address)}


BY_ADDRESS = _by_address(
    each for table, rows in _DOCUMENT["registers"].items() for row in rows for each in _expanded(row, table)
)
MEASUREMENTS = _by_address(
    each for year, rows in _DOCUMENT["measurements"].items() for row in rows for each in _expanded(row, "", int(year))
)
MEASUREMENT_IDS = {each.attribute: each.address for each in MEASUREMENTS.values()}
REGISTERS = {each.name: each for each in BY_ADDRESS.values() if each.name}
REARM = REGISTERS["rearm"]
REARM_LOCK_SECONDS: int = _DOCUMENT["rearm_lock_seconds"]


@dataclass(frozen=True)
class PortKind:
    """What decides a port's registers. None is not known."""

    edition: Edition
    bte: bool
    three_phase: bool | None
    direct: bool | None

    @classmethod
    def declared(cls, options: Mapping[str, object]) -> Self:
        edition = EDITIONS[int(str(options.get("han-edition", max(EDITIONS))))]
        bte, direct = options.get("segment") != "btn", options.get("connection") != "transformer"
        return cls(edition, bte, options.get("phases") != "1", direct)

    def has(self, register: HanRegister) -> bool | None:
        traits = {"three-phase": self.three_phase, "direct": self.direct, "bte": self.bte}
        answers = [register.since <= self.edition.year, *(traits[name] for name in register.only)]
        if False in answers:
            return False
        return None if None in answers or (register.unsure and not self.three_phase) else True

    def scaler(self, register: HanRegister) -> int | None:
        """None if it is no measured quantity."""
        return _KILO * self.bte if register.kilo else register.scaler

    @property
    def last_address(self) -> int:
        return self.edition.last_address - (self.edition.last_address == REARM.address and self.has(REARM) is False)
