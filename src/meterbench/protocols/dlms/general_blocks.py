"""General block transfer: one side's state while a request and its response pass."""

from meterbench.protocols.dlms.services import Block, GeneralBlock, split_into_blocks

GENERAL_BLOCK_RULE = "DLMS-general-block-transfer"
# Tag, control, two block numbers and the longest length.
BLOCK_HEADER = 9


def unconfirmed_blocks(message: bytes, pdu_size: int) -> list[GeneralBlock]:
    """A message that nobody acknowledges goes in one stream, with a window of 0."""
    return [GeneralBlock.of(block, True, 0, 0) for block in split_into_blocks(message, pdu_size - BLOCK_HEADER)]


class UnconfirmedBlocks:
    """Joins the blocks of such a message. One that is repeated counts once, and block 1 starts anew."""

    def __init__(self) -> None:
        self.blocks: dict[int, GeneralBlock] = {}

    def add(self, block: GeneralBlock) -> list[GeneralBlock] | None:
        """All the blocks in order, once none is missing."""
        if block.block_number == 1 and self.blocks.get(1, block) != block:
            self.blocks = {}
        self.blocks[block.block_number] = block
        last = max(self.blocks)
        if not self.blocks[last].last or sorted(self.blocks) != list(range(1, last + 1)):
            return None
        whole, self.blocks = self.blocks, {}
        return [whole[number] for number in sorted(whole)]


class Transfer:
    """Each side numbers all that it sends from 1, also the empty blocks that only acknowledge."""

    def __init__(self, window: int) -> None:
        self.window = window
        # Until the other side has told its window, it gets one block at a time.
        self.peer_window = 1
        self.in_order = 0
        self.unacknowledged: list[Block] = []
        self.content = bytearray()
        self.whole = False
        self._ahead: dict[int, GeneralBlock] = {}
        self._numbers_used = 0

    def queue(self, message: bytes, block_size: int) -> None:
        blocks = split_into_blocks(message, block_size)
        self.unacknowledged = [block._replace(number=block.number + self._numbers_used) for block in blocks]
        self._numbers_used += len(blocks)

    def accept(self, block: GeneralBlock) -> None:
        self.peer_window = max(block.window, 1)
        self.unacknowledged = [each for each in self.unacknowledged if each.number > block.acknowledged]
        if self.in_order < block.block_number <= self.in_order + GeneralBlock.MAX_WINDOW:
            self._ahead[block.block_number] = block
        while following := self._ahead.pop(self.in_order + 1, None):
            self.in_order += 1
            self.content += following.content
            self.whole |= following.last and bool(self.content)

    def due(self) -> list[GeneralBlock]:
        """The next stream of blocks, or else an acknowledgement. After a gap, it asks for the gap alone."""
        window = min(min(self._ahead) - self.in_order - 1, self.window) if self._ahead else self.window
        stream = self.unacknowledged[: self.peer_window]
        if not stream:
            self._numbers_used += 1
            stream = [Block(True, self._numbers_used, b"")]
        return [GeneralBlock.of(block, block is not stream[-1], window, self.in_order) for block in stream]

    @property
    def exhausted(self) -> bool:
        """Block numbers have two bytes."""
        return self._numbers_used >= 0xFFFF
