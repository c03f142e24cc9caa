"""Hides known secrets, in each spelling in which a message or a text may hold them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from urllib.parse import quote
from xml.sax.saxutils import escape

# Anything shorter would also be found in bytes that have nothing to do with it, and so give itself away.
_SHORTEST = 6
_KEY_SIZE = 16


class Secrets:
    def __init__(self, values: Iterable[bytes] = ()) -> None:
        self._spellings: set[str] = set()
        self._pattern: re.Pattern[str] | None = None
        for value in values:
            self.add(value)

    def add(self, value: bytes) -> None:
        if len(value) < _SHORTEST or not value.strip(b"*") or value.decode("latin-1") in self._spellings:
            return
        # A key that is cut in two by a frame or a line keeps one of its halves whole.
        halves = (value[: len(value) // 2], value[len(value) // 2 :]) if len(value) >= _KEY_SIZE else ()
        for each in (value, *halves):
            in_hex = each.hex(), each.hex(" ")
            self._spellings |= {each.decode("latin-1"), repr(each)[2:-1], *in_hex, *map(str.upper, in_hex)}
        with suppress(UnicodeDecodeError):
            text = value.decode()
            quoted = escape(text, {'"': "&quot;"})
            self._spellings |= {text, quoted, escape(quoted), quote(text, safe="")}
        self._pattern = None

    def add_text(self, text: str) -> None:
        """A password, or a key in hex."""
        self.add(text.encode(errors="replace"))
        with suppress(ValueError):
            self.add(bytes.fromhex(text))

    def hidden_in_text(self, text: str) -> str:
        if not self._spellings:
            return text
        longest_first = sorted(self._spellings, key=len, reverse=True) if self._pattern is None else ()
        pattern = self._pattern = self._pattern or re.compile("|".join(map(re.escape, longest_first)))
        return pattern.sub(lambda found: "*" * len(found[0]), text)

    def hidden_in(self, content: bytes) -> bytes:
        return self.hidden_in_text(content.decode("latin-1")).encode("latin-1")
