"""How the emulated base node gives a service node an image, below DLMS.

As in PRIME's firmware upgrade, the image is announced, sent in pages, checked by its CRC and executed.
The frames are the emulators' own.
"""

import socket
import struct
import zlib
from collections.abc import Mapping
from enum import IntEnum
from typing import Protocol

from meterbench.transports.reactor import LOOPBACK, Connection, Receiver

PAGE_SIZE = 192
# A frame starts with its stage and length. An announcement has the image's size and CRC, and then the node's name.
_HEADER, _ANNOUNCEMENT = struct.Struct(">BH"), struct.Struct(">II")
_REPLY_SECONDS = 5


class Stage(IntEnum):
    ANNOUNCE = 1
    PAGE = 2
    EXECUTE = 3


class Node(Protocol):
    def take(self, image: bytes) -> bool:
        """Whether it now runs the image."""


def send_image(port: int, node: str, image: bytes) -> bool:
    """Whether the node runs it. OSError if the node is not heard."""
    frames = [
        (Stage.ANNOUNCE, _ANNOUNCEMENT.pack(len(image), zlib.crc32(image)) + node.encode()),
        *((Stage.PAGE, image[at : at + PAGE_SIZE]) for at in range(0, len(image), PAGE_SIZE)),
        (Stage.EXECUTE, b""),
    ]
    with socket.create_connection((LOOPBACK, port), _REPLY_SECONDS) as line:
        line.sendall(b"".join(_HEADER.pack(stage, len(content)) + content for stage, content in frames))
        if not (answer := line.recv(1)):
            raise ConnectionError(f"{node} did not answer")
    return bool(answer[0])


def receive_image(nodes: Mapping[str, Node], connection: Connection) -> Receiver:
    buffer, image, announcement = bytearray(), bytearray(), bytearray()

    def execute() -> None:
        if node := nodes.get(announcement[_ANNOUNCEMENT.size :].decode("ascii", "replace")):
            whole = _ANNOUNCEMENT.unpack_from(announcement) == (len(image), zlib.crc32(image))
            connection.send(bytes([whole and node.take(bytes(image))]))

    def receive(content: bytes) -> None:
        buffer.extend(content)
        while len(buffer) >= _HEADER.size:
            stage, length = _HEADER.unpack_from(buffer)
            if len(buffer) < (end := _HEADER.size + length):
                break
            if stage == Stage.EXECUTE:
                execute()
                content = b""
                break
            (announcement if stage == Stage.ANNOUNCE else image).extend(buffer[_HEADER.size : end])
            del buffer[:end]
        if not content:
            connection.close()

    return receive
