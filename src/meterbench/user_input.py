"""Reading what people type and save, and telling them what is wrong with it."""

import codecs
import difflib
import re
import sys
from collections.abc import Iterable
from pathlib import Path

MEBIBYTE = 1 << 20
# Control and direction-changing characters, with which a device could rewrite a terminal or break an XML file.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class UsageError(Exception):
    """Wrong usage or configuration. The message names the cause; the exit status is 2."""


def unknown(kind: str, name: str, known: Iterable[str]) -> UsageError:
    """The error for a name that does not exist, with the nearest one that does."""
    names = sorted(map(str, known))
    nearest = difflib.get_close_matches(name.lower(), names, n=1) or difflib.get_close_matches(name, names, n=1)
    if nearest:
        hint = f"; did you mean {nearest[0]!r}?"
    else:
        hint = f"; known: {', '.join(names)}" if 0 < len(names) <= 20 else ""
    return UsageError(f"unknown {kind} {name!r}{hint}")


def harmless(text: str) -> str:
    if text.isprintable():
        return text
    return _UNSAFE.sub(lambda found: found.group().encode("unicode_escape").decode(), text)


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's bytes; "-" is standard input."""
    try:
        if str(path) == "-":
            content = sys.stdin.buffer.read(limit + 1)
        else:
            with path.open("rb") as file:
                content = file.read(limit + 1)
    except OSError as error:
        raise UsageError(f"cannot read {path}: {error.strerror}") from error
    if len(content) > limit:
        raise UsageError(f"{path} is larger than the limit of {limit // MEBIBYTE} MiB")
    return content


def marked_encoding(content: bytes) -> str | None:
    """The Unicode encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:16]
    if len(start) >= 4:
        if not any(start[1::2]) and all(start[0::2]):
            return "utf-16-le"
        if not any(start[0::2]) and all(start[1::2]):
            return "utf-16-be"
    return None


def read_text(path: Path, limit: int = MEBIBYTE) -> str:
    """A text file in any Unicode encoding, with its line ends made plain."""
    return as_text(read_bytes(path, limit), path)


def as_text(content: bytes, path: Path) -> str:
    try:
        text = content.decode(marked_encoding(content) or "utf-8")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise UsageError(
            f"{path}, line {line}: byte 0x{content[error.start]:02X} is not {error.encoding.upper()}; "
            "save the file as UTF-8"
        ) from error
    return text.replace("\r\n", "\n").replace("\r", "\n")
