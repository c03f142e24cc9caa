"""Carries one request and its response over a link, whole or by general block transfer."""

from dataclasses import dataclass, field

from meterbench.clients.errors import Refused, Violation, require_sound
from meterbench.protocols.dlms import apdu
from meterbench.protocols.dlms.general_blocks import GENERAL_BLOCK_RULE, Transfer
from meterbench.protocols.dlms.services import GeneralBlock
from meterbench.transports.link import Link
from meterbench.transports.trace import Entry, Exchange
from meterbench.user_input import MEBIBYTE

MAX_TRANSFER = 16 * MEBIBYTE
_MAX_IDLE_ROUNDS = 3


@dataclass
class BlockPlan:
    """`request_block_size` sends even a short request in blocks. Each loss happens once."""

    window: int = 4
    request_block_size: int | None = None
    lose_reply_block: int | None = None
    lose_request_block: bool = False


@dataclass
class Stream:
    """The blocks that the meter sent in a row, and the last block that the bench had sent before them."""

    prompt: GeneralBlock | None
    exchange: Exchange
    blocks: list[GeneralBlock] = field(default_factory=list)


class Carrier:
    def __init__(self, link: Link) -> None:
        self.link = link
        self.plan = BlockPlan()
        self.streams: list[Stream] = []
        self.withheld: GeneralBlock | None = None
        self.longest: tuple[int, Exchange] = (0, Exchange())

    def carry(
        self, request: bytes, note: str, secret: bytes | None = None, block_size: int | None = None
    ) -> tuple[bytes, Exchange]:
        """The response. The request goes in blocks if the plan or the caller gives a size."""
        self.streams = []
        block_size = self.plan.request_block_size or block_size
        # A secret that is cut in two could not be hidden in the trace.
        if block_size and not secret:
            transfer = Transfer(self.plan.window)
            transfer.queue(request, block_size)
            prompt, sent = self._send_due(transfer, note)
            return self._go_on_in_blocks(transfer, note, prompt, sent, self.receive(sent))
        sent = self.link.send(request, note, secret)
        content, received = self.receive(sent)
        if content[:1] != GeneralBlock.tag:
            return content, Exchange(sent, received)
        return self._go_on_in_blocks(Transfer(self.plan.window), note, None, sent, (content, received))

    def _go_on_in_blocks(
        self, transfer: Transfer, note: str, prompt: GeneralBlock | None, sent: Entry, answer: tuple[bytes, Entry]
    ) -> tuple[bytes, Exchange]:
        first, idle_rounds = sent, 0
        while True:
            progress = len(transfer.content), len(transfer.unacknowledged)
            whole, received = self._receive_stream(transfer, prompt, sent, answer)
            if whole is not None:
                return whole, Exchange(first, received)
            idle_rounds = idle_rounds + 1 if progress == (len(transfer.content), len(transfer.unacknowledged)) else 0
            if idle_rounds == _MAX_IDLE_ROUNDS:
                expected = f"block {transfer.in_order + 1} with data, or an acknowledgement of ours"
                raise Violation(GENERAL_BLOCK_RULE, expected, received.note, Exchange(sent, received))
            if len(transfer.content) > MAX_TRANSFER or transfer.exhausted:
                raise Refused("the meter's answer is longer than the bench's limit", Exchange(sent, received))
            prompt, sent = self._send_due(transfer, note)
            answer = self.receive(sent)

    def receive(self, sent: Entry) -> tuple[bytes, Entry]:
        content, received = self.link.receive()
        if len(content) > self.longest[0]:
            self.longest = len(content), Exchange(sent, received)
        return content, received

    def _receive_stream(
        self, transfer: Transfer, prompt: GeneralBlock | None, sent: Entry, answer: tuple[bytes, Entry]
    ) -> tuple[bytes | None, Entry]:
        """From its first message on. Gives the response if it is now whole, and the last message that came."""
        stream = Stream(prompt, Exchange(sent))
        for number in range(GeneralBlock.MAX_WINDOW):
            content, received = self.receive(sent) if number else answer
            if content[:1] != GeneralBlock.tag:
                return content, received
            stream.exchange = Exchange(sent, received)
            block = self._read_block(content, received, stream.exchange)
            if not stream.blocks:
                self.streams.append(stream)
            stream.blocks.append(block)
            if block.content and block.block_number == self.plan.lose_reply_block:
                self.plan.lose_reply_block = None
                received.note += ", which the bench treats as lost"
            else:
                transfer.accept(block)
            if block.last or not block.streaming:
                return bytes(transfer.content) if transfer.whole else None, received
        expected = f"at most {GeneralBlock.MAX_WINDOW} blocks in a row"
        raise Violation(GENERAL_BLOCK_RULE, expected, "more", stream.exchange)

    def _read_block(self, content: bytes, received: Entry, exchange: Exchange) -> GeneralBlock:
        block, received.findings = apdu.decode(content)
        require_sound(received.findings, exchange)
        assert isinstance(block, GeneralBlock)
        received.note = str(block)
        if block.aborts:
            raise Refused("the meter aborted the general block transfer", exchange)
        return block

    def _send_due(self, transfer: Transfer, note: str) -> tuple[GeneralBlock, Entry]:
        *streamed, final = transfer.due()
        if streamed and self.plan.lose_request_block:
            self.plan.lose_request_block, self.withheld = False, streamed.pop(0)
        for block in streamed:
            self.link.send(block.encode(), f"{note}: {block}")
        return final, self.link.send(final.encode(), f"{note}: {final}")
