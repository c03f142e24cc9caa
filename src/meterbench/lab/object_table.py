"""Turns a utility's table of COSEM objects into an object model. docs/own-profile.md has the columns."""

import re
import struct
from pathlib import Path
from typing import Any

from meterbench.lab.spreadsheet import UNREADABLE, Row, plain_heading, read_rows
from meterbench.protocols.dlms import axdr
from meterbench.protocols.dlms.data import DataType
from meterbench.protocols.dlms.typed_values import blank, typed
from meterbench.protocols.dlms.units import UNITS
from meterbench.specs.interface_classes import InterfaceClass, interface_class
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import ANY_ATTRIBUTE
from meterbench.specs.vocabulary import CLIENT_ROLES
from meterbench.user_input import UsageError, unknown

_HEADINGS = {
    "name": ("name", "object", "object-name", "instance-name"),
    "class": ("class", "class-id", "ic", "interface-class"),
    "obis": ("obis", "obis-code", "logical-name", "ln"),
    "version": ("version", "ver"),
    "attribute": ("attribute", "attr", "attribute-id"),
    "method": ("method", "method-id"),
    "type": ("type", "data-type"),
    "scaler": ("scaler",),
    "unit": ("unit",),
    "default": ("default", "default-value"),
    "needs": ("needs",),
    "remark": ("remark", "remarks", "comment", "comments", "note", "notes", "description", "meaning"),
}
_RIGHT_WORDS = {"get": "r", "read": "r", "set": "w", "write": "w", "action": "x", "execute": "x", "none": ""}
_RIGHT_LETTERS = {"r": "r", "g": "r", "w": "w", "s": "w", "x": "x", "a": "x"}
_NOTHING = ("-", "--", "n/a", "\N{EN DASH}", "\N{EM DASH}")
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}
_TEXTS = (DataType.OCTET_STRING, DataType.VISIBLE_STRING, DataType.UTF8_STRING)
_DASHES = str.maketrans(dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "-"))
Cells = dict[str, str]


def read_object_table(path: Path) -> dict[str, Any]:
    header, rows = read_rows(path, _is_header, "the columns class and obis")
    table = _Table(path, header)
    for row in rows:
        try:
            table.add(row)
        except (ValueError, LookupError, UsageError) as error:
            raise UsageError(f"{path}, line {row.line}: {error}") from error
    if not table.objects:
        raise UsageError(f"{path} has no object below its header")
    return {"objects": table.objects}


def _is_header(headings: list[str]) -> bool:
    return all(set(_HEADINGS[column]) & set(headings) for column in ("class", "obis"))


class _Table:
    def __init__(self, path: Path, header: Row) -> None:
        known = {heading: column for column, headings in _HEADINGS.items() for heading in headings}
        known |= {client + suffix: client for client in CLIENT_ROLES for suffix in ("", "-client")}
        self._columns: list[str] = []
        for heading in map(plain_heading, header.cells):
            if heading and heading not in known:
                raise UsageError(f"{path}, line {header.line}: {unknown('column', heading, known)}")
            column = known.get(heading, "")
            if column in self._columns and column not in ("", "remark"):
                raise UsageError(f"{path}, line {header.line}: two columns give the {column}")
            self._columns.append(column)
        self.objects: dict[str, dict[str, Any]] = {}
        self._current: dict[str, Any] | None = None
        self._seen: set[tuple[int, str, str]] = set()

    def add(self, row: Row) -> None:
        columns = self._columns + [""] * len(row.cells)
        cells = {column: cell for column, cell in zip(columns, row.cells, strict=False) if cell and column != "remark"}
        # A first column with no heading may number the rows.
        numbering = not columns[0] and row.cells[0].isdigit()
        unheaded = [cell for column, cell in zip(columns, row.cells, strict=False) if cell and not column]
        if len(unheaded) > numbering:
            raise ValueError(f"{unheaded[-1]!r} stands in a column with no heading")
        cells = {column: cell for column, cell in cells.items() if column and cell.lower() not in _NOTHING}
        if any(UNREADABLE in cell for cell in cells.values()):
            raise ValueError("a letter is not in UTF-8; save the file as CSV UTF-8")
        if cells.keys() <= {"name"}:
            # A remark, or the heading of a group.
            return
        if "class" in cells or "obis" in cells:
            self._current = self._object(cells)
        if self._current is None:
            raise ValueError("the first row of an object needs its class and OBIS code")
        self._describe(self._current, cells)

    def _object(self, cells: Cells) -> dict[str, Any]:
        if "class" not in cells or "obis" not in cells:
            raise ValueError("an object needs both a class and an OBIS code")
        entry: dict[str, Any] = {
            "class": _whole(cells["class"]),
            "obis": str(Obis.parse(cells["obis"].translate(_DASHES))),
        }
        if same := next((each for each in self.objects.values() if each.items() >= entry.items()), None):
            return same
        name = plain_heading(cells.get("name", "")) or f"{entry['obis']}-class-{entry['class']}".replace(".", "-")
        if name in self.objects:
            raise ValueError(f"two objects have the name {name}")
        if "version" in cells:
            entry["version"] = _whole(cells["version"])
        if "needs" in cells:
            entry["needs"] = cells["needs"].lower().split()
        self.objects[name] = entry
        return entry

    def _describe(self, entry: dict[str, Any], cells: Cells) -> None:
        interface = interface_class(entry["class"], entry.get("version"))
        member = _member(interface, cells)
        if (place := (entry["class"], entry["obis"], member)) in self._seen:
            raise ValueError(f"{entry['obis']} has a second row for {'itself' if member == ANY_ATTRIBUTE else member}")
        self._seen.add(place)
        valued = interface.attributes[1] if member == ANY_ATTRIBUTE else member
        if "type" in cells:
            entry.setdefault("types", {})[valued] = _type(cells["type"])
        if "default" in cells:
            notation = entry.get("types", {}).get(valued, interface.types.get(valued, "any"))
            entry.setdefault("defaults", {})[valued] = _default(cells["default"], notation)
        if "scaler" in cells:
            entry["scaler"] = _whole(cells["scaler"])
        if "unit" in cells:
            entry["unit"] = _unit(cells["unit"])
        if clients := [client for client in CLIENT_ROLES if client in self._columns]:
            self._grant(entry, interface, member, {client: _rights(cells.get(client, "")) for client in clients})

    def _grant(self, entry: dict[str, Any], interface: InterfaceClass, member: str, rights: dict[str, str]) -> None:
        """In an object's own row, the right to read is for all attributes, and that to write for attribute 2."""
        allowed = "x" if member in interface.methods else "rw"
        if stray := set("".join(rights.values())) - set(allowed):
            raise ValueError(f"the right {min(stray)} does not fit {'a method' if allowed == 'x' else 'an attribute'}")
        table = entry.setdefault("rights", {})
        if member == ANY_ATTRIBUTE:
            table[member] = " ".join(f"{client}:{letters.replace('w', '')}" for client, letters in rights.items())
            member = interface.attributes[1]
        table[member] = " ".join(f"{client}:{letters}" for client, letters in rights.items())


def _member(interface: InterfaceClass, cells: Cells) -> str:
    if "attribute" in cells and "method" in cells:
        raise ValueError("a row is for an attribute or for a method, and not for both")
    for kind, names in (("attribute", interface.attributes), ("method", interface.methods)):
        if kind in cells:
            given = cells[kind]
            numbered = dict(enumerate(names, 1))
            name = numbered.get(_whole(given)) if given[0].isdigit() else plain_heading(given).replace("-", "_")
            if name not in names:
                raise ValueError(f"class {interface.id} has no {kind} {given}; it has {', '.join(names) or 'none'}")
            return name
    return ANY_ATTRIBUTE


def _whole(cell: str) -> int:
    text = cell.translate(_DASHES)
    if re.fullmatch(r"0[xX][0-9a-fA-F]+", text):
        return int(text, 16)
    if re.fullmatch(r"[+-]?[0-9]{1,3}(?:\s[0-9]{3})+", text):
        return int("".join(text.split()))
    # Three digits after a point or a comma may be thousands or decimals.
    if number := re.fullmatch(r"([+-]?[0-9]+)(?:[.,]00?)?", text):
        return int(number[1])
    raise ValueError(f"{cell!r} is not a whole number; write it with no separators")


def _type(cell: str) -> str:
    parts = re.fullmatch(r"(.*?)\s*(?:[\[(]\s*([0-9]+)\s*[\])])?", cell)
    assert parts
    name, labels = plain_heading(parts[1]), [each.label for each in DataType]
    if name not in labels:
        raise unknown("type", parts[1], labels)
    return f"{name}[{parts[2]}]" if parts[2] else name


def _unit(cell: str) -> str:
    by_letters = {unit.lower(): unit for unit in UNITS}
    if cell.lower() not in by_letters:
        raise unknown("unit", cell, UNITS)
    return by_letters[cell.lower()]


def _default(cell: str, notation: Any) -> Any:
    empty = blank(notation)
    if empty.type is DataType.NULL_DATA or isinstance(empty.value, tuple) or empty.type.name.startswith("FLOAT"):
        raise ValueError("a default needs a type that is a whole number, a truth value or a text")
    if empty.type is DataType.BOOLEAN and cell.lower() not in _TRUTHS:
        raise ValueError(f"{cell!r} is not true or false")
    textual = empty.type in (*_TEXTS, DataType.BIT_STRING)
    plain = _TRUTHS[cell.lower()] if empty.type is DataType.BOOLEAN else cell if textual else _whole(cell)
    try:
        axdr.encode(typed(notation, plain))
    except (struct.error, OverflowError, ValueError) as error:
        raise ValueError(f"the default {cell!r} does not fit the type {empty.type.label}") from error
    return plain


def _rights(cell: str) -> str:
    letters = ""
    for word in re.findall(r"[^\W_]+", cell.lower()):
        if word not in _RIGHT_WORDS and not set(word) <= _RIGHT_LETTERS.keys():
            raise ValueError(f"{cell!r} is not a right such as R, RW, X, Get, Set or Action")
        letters += _RIGHT_WORDS[word] if word in _RIGHT_WORDS else "".join(map(_RIGHT_LETTERS.__getitem__, word))
    return letters
