"""Regular expressions for the usual spellings of a schema's values.

A form may miss a valid value, such as +7, which the strict path then reads. It never matches an invalid one, nor one
that XML would unescape or normalise. It has no group that captures.
"""

import re
from functools import cache

from meterbench.specs.dtc_schemas import ValueType

_PLAIN = r"""[^<>&"'\t\n\r]"""
ANY_TEXT = f"{_PLAIN}*"
_NOTHING = "(?!)"
_HEX_PAIR = "(?:[0-9A-Fa-f]{2})"
# The patterns that mean the same to XSD and to Python, and match only plain characters.
_PORTABLE = re.compile(r"(?:\[(?:0-[0-9]|[1-9]-[1-9]|[A-Z]-[A-Z]|[a-z]-[a-z]|[\w.:]|\\-)+\]|\\\.|[\w ,/:(){}|?*+])*")
_RANGES = {
    "integer": (None, None),
    "decimal": (None, None),
    "double": (None, None),
    "nonNegativeInteger": (0, None),
    "short": (-(2**15), 2**15 - 1),
    "unsignedShort": (0, 2**16 - 1),
    "unsignedInt": (0, 2**32 - 1),
}
_NUMBER_FACETS = {"minInclusive", "maxInclusive", "fractionDigits"}
# Together well within the 24 digits that libxml2 is sure to take.
_DIGITS, _PLACES = 15, 6


@cache
def value_form(kind: ValueType) -> str:
    if kind.members:
        # Members may overlap. Trying each again after a later mismatch would take exponential time.
        return f"(?>(?:{'|'.join(map(value_form, kind.members))})(?!{_PLAIN}))"
    facets = dict(kind.facets)
    if facets.keys() == {"enumeration"}:
        return "|".join(literal_form(value) for _, value in kind.facets)
    if len(facets) < len(kind.facets):
        return _NOTHING
    if kind.base in _RANGES and facets.keys() <= _NUMBER_FACETS:
        return _number_form(kind.base, {name: int(value) for name, value in facets.items()})
    match kind.base, *facets.items():
        case "string", ("pattern", pattern) if _PORTABLE.fullmatch(pattern):
            return pattern.replace("(", "(?:")
        case "string", ("length", length):
            return f"{_PLAIN}{{{length}}}"
        case "string", ("maxLength", length):
            return f"{_PLAIN}{{0,{length}}}"
        case ("string",):
            return ANY_TEXT
        case "hexBinary", ("length", length):
            return f"{_HEX_PAIR}{{{length}}}"
        case ("hexBinary",):
            return f"{_HEX_PAIR}*"
    return _NOTHING


def literal_form(value: str) -> str:
    return re.escape(value) if re.fullmatch(ANY_TEXT, value) else _NOTHING


def _number_form(base: str, facets: dict[str, int]) -> str:
    least, most = _RANGES[base]
    least, most = facets.get("minInclusive", least), facets.get("maxInclusive", most)
    places = facets.get("fractionDigits", _PLACES) if base in ("decimal", "double") else 0
    if most is not None and most < 0:
        return _NOTHING
    positive = _unsigned_form(max(least or 0, 0), most, places)
    if least is not None and least >= 0:
        return positive
    return f"{positive}|-(?:{_unsigned_form(0, None if least is None else -least, places)})"


def _unsigned_form(least: int, most: int | None, places: int) -> str:
    fraction, zeros = (rf"(?:\.{digit}{{1,{places}}})?" if places else "" for digit in ("[0-9]", "0"))
    if most is None:
        return f"[0-9]{{1,{_DIGITS}}}{fraction}" if least == 0 else _NOTHING
    too_small = f"(?!(?:{_below(least)})(?![0-9]))" if least else ""
    return f"{too_small}(?:(?:{_below(most)}){fraction}|{most}{zeros})"


def _below(limit: int) -> str:
    """The numbers from 0 that are less than the limit, with no zeros in front."""
    digits = str(limit)
    forms = [f"0|[1-9][0-9]{{0,{len(digits) - 2}}}"] if len(digits) > 1 else []
    for place, digit in enumerate(map(int, digits)):
        if digit > (first := int(place == 0 and len(digits) > 1)):
            forms.append(f"{digits[:place]}[{first}-{digit - 1}]" + "[0-9]" * (len(digits) - place - 1))
    return "|".join(forms) or _NOTHING
