"""Judges a report, an order or a SOAP call against its schema and the rules that a schema cannot state."""

from collections.abc import Iterable

from meterbench.protocols.stg.call_reader import CallReader
from meterbench.protocols.stg.criteria import BUNDLED, Criteria
from meterbench.protocols.stg.judgement import SCHEMA_RULE, Judgement, Node
from meterbench.protocols.stg.message_reader import MessageReader
from meterbench.protocols.stg.messages import Message
from meterbench.protocols.stg.payload_reader import PayloadReader
from meterbench.protocols.stg.rules.file_names import FileName, check_file_name
from meterbench.protocols.stg.unpacking import Unpacker, pieces
from meterbench.protocols.stg.xml_reading import MAX_DOCUMENT, XML_RULE, NotXml, Refusal, XmlFeed, local_name
from meterbench.user_input import MEBIBYTE

__all__ = ["SCHEMA_RULE", "Judgement", "judge", "judge_stream"]

MAX_STREAM = 4096 * MEBIBYTE


def judge(content: bytes, criteria: Criteria = BUNDLED, file_name: FileName | None = None) -> Judgement:
    """Never raises: whatever is wrong with the content is a finding."""
    return _judge(pieces(content), criteria, file_name, keep=True)


def judge_stream(
    content: Iterable[bytes], criteria: Criteria = BUNDLED, file_name: FileName | None = None
) -> Judgement:
    """The same findings in little memory, because the judgement has no `message` and no `payload`."""
    return _judge(content, criteria, file_name, keep=False)


def _judge(content: Iterable[bytes], criteria: Criteria, file_name: FileName | None, keep: bool) -> Judgement:
    judgement = Judgement()
    document = _Document(judgement, criteria, keep)
    unpacker = Unpacker(document.limit)
    try:
        for piece in content:
            for text in unpacker.feed(piece):
                document.feed(text)
        for text in unpacker.close():
            document.feed(text)
        document.close()
    except NotXml as error:
        document.abandon(error)
    if file_name and document.heading and document.heading.concentrator:
        check_file_name(judgement, file_name, document.heading, unpacker.compressed)
    judgement.findings.sort(key=lambda finding: finding.place)
    return judgement


class _Document:
    """Hands each element to the reader that the root calls for. A payload starts on the line of its `carrier`."""

    def __init__(self, judgement: Judgement, criteria: Criteria, keep: bool, carrier: int | None = None) -> None:
        self.limit = MAX_DOCUMENT if keep else MAX_STREAM
        self._judgement, self._criteria, self._keep, self._is_payload = judgement, criteria, keep, carrier is not None
        self._feed = XmlFeed(self, carrier or 1)
        self._reader: MessageReader | CallReader | None = None
        self._node: Node | None = None
        self._in_leaf = False
        self._kept: list[str] = []

    @property
    def heading(self) -> Message | None:
        return self._reader.heading if isinstance(self._reader, MessageReader) else None

    def feed(self, text: str) -> None:
        if self._keep and not isinstance(self._reader, CallReader):
            self._kept.append(text)
        self._feed.feed(text)

    def close(self) -> None:
        self._feed.close()
        if self.heading:
            self._judgement.payload = "".join(self._kept)

    def abandon(self, error: NotXml | None = None) -> None:
        if self._reader:
            self._reader.abandon()
        if error:
            place = Node("", {}, error.line or self._feed.line)
            self._judgement.add("error", XML_RULE, place, str(error), kind=str(error))
        if isinstance(error, Refusal):
            self._judgement.refusal = str(error)

    def start(self, tag: str, fields: dict[str, str], line: int) -> None:
        parent = self._node
        node = self._node = Node(tag, fields, line, parent)
        self._in_leaf = True
        if parent:
            node.meter = parent.meter
            node.shape = parent.shape and parent.shape.children.get(local_name(tag))
        if self._reader is None:
            self._reader = self._choose_reader(node)
        self._reader.open(node)

    def _choose_reader(self, root: Node) -> MessageReader | CallReader:
        if local_name(root.tag) == "Envelope" and not self._is_payload:
            return CallReader(root, self._judgement, self._criteria, self._start_payload)
        return MessageReader(root, self._feed.has_declaration, self._judgement, self._criteria, self._keep)

    def _start_payload(self, line: int) -> PayloadReader:
        return PayloadReader(_Document(self._judgement, self._criteria, self._keep, line), self.limit, self._keep)

    def text(self, text: str) -> None:
        if isinstance(self._reader, CallReader) and self._reader.carrying:
            self._feed.excuse_long_text()
            self._reader.carrying.feed(text)
        # Of stray text between children, the first is enough to report.
        elif self._node and (self._in_leaf or not (text.isspace() or self._node.text.strip())):
            self._node.text += text

    def end(self) -> None:
        node = self._node
        assert node is not None and self._reader is not None
        # White space that only lays out the document is no content.
        if node.text.isspace():
            node.text = ""
        self._node, self._in_leaf = node.parent, False
        self._reader.close(node)

    def read_quickly(self, text: str, position: int, line: int) -> int:
        # Before the first child, white space is still part of the parent's text.
        if isinstance(self._reader, MessageReader) and self._node and not self._in_leaf:
            return self._reader.read_quickly(text, position, line, self._node)
        return position

    def bad_bytes(self, description: str, field: str, line: int) -> None:
        place = Node("", {}, line, meter=self._node.meter if self._node else "")
        text = f"{description}{f' in {field}' if field else ''} is not allowed in XML of this encoding"
        self._judgement.add("error", XML_RULE, place, text, field, "bad byte")
