"""Parses XML from a device or a user piece by piece, within limits, and goes on past bad bytes."""

import re
from collections.abc import Iterable
from typing import Protocol
from xml.parsers import expat

from meterbench.user_input import MEBIBYTE

XML_RULE = "xml"
# For what is held in memory: a SOAP call, an upload, and the text inside either.
MAX_DOCUMENT = 64 * MEBIBYTE
MAX_DEPTH = 32
# The longest tag, comment or text.
MAX_TOKEN = MEBIBYTE
_HEAD = 1024
_DECLARATION = re.compile(r"<\?xml\s[^>]*\?>")
# Characters that XML forbids. Bytes that did not decode arrive as surrogates.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]+")
_OPEN_FIELD = re.compile(r"""(\w+)\s*=\s*(?:"[^"<]*|'[^'<]*)\Z""")
_FIELD_REACH = 256
# In a shorter document, the quick path would not earn what it costs to set up.
QUICK_FROM = 16384
_BEFORE_RECORD = re.compile(r">(?=[ \t\r\n]*<(?:Cnt|[A-Z][0-9][0-9A-Z])\b)")
_CDATA = "<![CDATA["
_ALLOWED_ASCII = bytes(code for code in range(128) if not _FORBIDDEN.match(chr(code)))


class NotXml(ValueError):
    """Reading cannot go on. Without a line, the trouble is where reading stopped."""

    def __init__(self, text: str, line: int | None = None) -> None:
        super().__init__(text)
        self.line = line


class Refusal(NotXml):
    """The input is past a limit, or asks for a DTD."""


class Listener(Protocol):
    def start(self, tag: str, fields: dict[str, str], line: int) -> None: ...

    def text(self, text: str) -> None: ...

    def end(self) -> None: ...

    def bad_bytes(self, description: str, field: str, line: int) -> None: ...

    def read_quickly(self, text: str, position: int, line: int) -> int:
        """May itself read whole, well-formed elements from `position` on. Says where they end."""


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


class XmlFeed:
    """Uses expat, whose line numbers stay exact past 65,535. Line ends must already be plain."""

    def __init__(self, listener: Listener, first_line: int = 1) -> None:
        self.has_declaration = False
        self.line = first_line
        self._listener, self._lines_before = listener, first_line - 1
        self._head: str | None = ""
        self._recent = ""
        self._depth = self._token_length = self._length = self._bytes_parsed = 0
        self._has_cdata = False
        parser = self._parser = expat.ParserCreate(namespace_separator="}")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = listener.text
        parser.StartDoctypeDeclHandler = self._refuse_dtd

    def feed(self, text: str) -> None:
        if self._head is not None:
            self._head += text
            if len(self._head) >= _HEAD:
                self._feed_head()
            return
        self._token_length += len(text)
        position = 0
        for bad in _forbidden(text):
            self._read(text[position : bad.start()])
            field = _OPEN_FIELD.search(self._recent)
            self._listener.bad_bytes(_describe(bad.group()), field[1] if field else "", self.line)
            self._read("\ufffd" if field else "")
            position = bad.end()
        self._read(text[position:])
        if self._token_length > MAX_TOKEN:
            raise Refusal(f"a tag or a text is longer than the limit of {MAX_TOKEN // MEBIBYTE} MiB")

    def close(self) -> None:
        self._feed_head()
        self._parse("", last=True)

    def excuse_long_text(self) -> None:
        """For a payload, which is passed on as it comes and has limits of its own."""
        self._token_length = 0

    def _feed_head(self) -> None:
        if self._head is None:
            return
        head, self._head = self._head, None
        text = head.lstrip("\ufeff \t\r\n")
        if declaration := _DECLARATION.match(text):
            # The text is already decoded, so what the declaration says of the encoding no longer holds.
            self.has_declaration, text = True, text[declaration.end() :]
        self.feed("\n" * head.count("\n", 0, len(head) - len(text)) + text)

    def _read(self, text: str) -> None:
        self._length += len(text)
        self._has_cdata = self._has_cdata or _CDATA in self._recent + text
        # expat would not tell us that it is within CDATA, and takes a lone carriage return for a line end.
        plain = not self._has_cdata and ("\r" not in text or text.count("\r") == text.count("\r\n"))
        self._parse(self._offer_records(text) if plain and self._length >= QUICK_FROM else text)
        self.line += text.count("\n")
        self._recent = (self._recent + text[-_FIELD_REACH:])[-_FIELD_REACH:]

    def _offer_records(self, text: str) -> str:
        """Stops before each record, to let the listener read on in place of expat. Gives the text that is left."""
        done = search_from = pause = 0
        while before := _BEFORE_RECORD.search(text, search_from):
            start = end = before.end()
            # A stop within stray text would split it.
            if text.rfind(">", 0, start - 1) < text.rfind("<", 0, start):
                self._parse(text[done:start])
                done = end = self._offer(text, start)
            pause = 0 if end > start else pause
            # Offers that are turned down come ever more seldom.
            search_from, pause = end + pause, 2 * pause + 16
        return text[done:]

    def _offer(self, text: str, start: int) -> int:
        # Within a comment or a tag, expat would be holding bytes back.
        if self._parser.CurrentByteIndex != self._bytes_parsed:
            return start
        end = self._listener.read_quickly(text, start, self._parser.CurrentLineNumber + self._lines_before)
        if end > start:
            self._lines_before += text.count("\n", start, end)
            self._token_length = 0
        return end

    def _parse(self, text: str, last: bool = False) -> None:
        self._bytes_parsed += len(text) if text.isascii() else len(text.encode())
        try:
            self._parser.Parse(text, last)
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            if last and self._depth:
                cause = "it ends before its elements are closed"
            raise NotXml(f"the XML is not well formed: {cause}", error.lineno + self._lines_before) from error

    def _start(self, tag: str, fields: dict[str, str]) -> None:
        line = self._parser.CurrentLineNumber + self._lines_before
        self._token_length = 0
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise Refusal(f"elements are nested deeper than the limit of {MAX_DEPTH}", line)
        if "}" in "".join(fields):
            fields = {_qualified(name): value for name, value in fields.items()}
        self._listener.start(_qualified(tag), fields, line)

    def _end(self, _tag: str) -> None:
        self._token_length = 0
        self._depth -= 1
        self._listener.end()

    def _refuse_dtd(self, *_: object) -> None:
        raise Refusal("a DTD is not allowed, and was not loaded", self._parser.CurrentLineNumber + self._lines_before)


def _forbidden(text: str) -> Iterable[re.Match[str]]:
    # Ten times as fast as the search.
    if text.isascii() and not text.encode().translate(None, _ALLOWED_ASCII):
        return ()
    return _FORBIDDEN.finditer(text)


def _qualified(name: str) -> str:
    return "{" + name if "}" in name else name


def _describe(run: str) -> str:
    code = ord(run[0])
    first = f"byte 0x{code & 0xFF:02X}" if code < 0x20 or 0xDC80 <= code <= 0xDCFF else f"character U+{code:04X}"
    return first if len(run) == 1 else f"{first}, the first of {len(run)} in a row,"
