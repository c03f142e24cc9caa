"""The two bytes that stand before an xDLMS message in an SMS."""

from meterbench.protocols.dlms.wrapper import NotWrapper, WrapperFrame

SMS_SIZE = 140
HEADER_SIZE = 2
MAX_PDU_SIZE = SMS_SIZE - HEADER_SIZE


def encode(frame: WrapperFrame) -> bytes:
    return bytes([frame.destination, frame.source]) + frame.apdu


def decode(content: bytes) -> WrapperFrame:
    if len(content) <= HEADER_SIZE:
        raise NotWrapper(f"{len(content)} bytes are too few for a short wrapper and a message")
    return WrapperFrame(source=content[1], destination=content[0], apdu=content[HEADER_SIZE:])
