"""gurux-dlms on its own. The bench's adapter is not used: it also reads each message with the bench's codec."""

import io
import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager, redirect_stdout
from typing import Any
from urllib.parse import urlsplit

from gurux_dlms import GXByteBuffer, GXDLMSSettings, GXReplyData, enums
from gurux_dlms._GXObjectFactory import _GXObjectFactory
from gurux_dlms.internal._GXCommon import _GXCommon
from gurux_dlms.internal._GXDataInfo import _GXDataInfo
from gurux_dlms.secure import GXDLMSSecureClient

from benchmarks.served_meter import ServedMeter
from meterbench.clients.association import CLIENT_TITLE, Credentials
from meterbench.protocols.dlms.data import Data
from meterbench.specs.obis import Attribute

_TIMEOUT = 60


def decode(content: bytes) -> Any:
    return _GXCommon.getData(GXDLMSSettings(False, None), GXByteBuffer(content), _GXDataInfo())


def agrees(theirs: Any, ours: Data) -> bool:
    """Gurux keeps no type tags, so only the values are compared."""
    if isinstance(ours.value, tuple):
        return len(theirs) == len(ours.value) and all(map(agrees, theirs, ours.value))
    return bool(theirs == ours.value)


class GuruxPeer:
    """An association with HLS-GMAC over the TCP wrapper. `counter` is the last one that the meter has had."""

    def __init__(self, link: str, credentials: Credentials, counter: int) -> None:
        assert credentials.keys is not None
        client = self._client = GXDLMSSecureClient(
            True, credentials.address, 1, enums.Authentication.HIGH_GMAC, None, enums.InterfaceType.WRAPPER
        )
        client.ciphering.security = enums.Security(int(credentials.protection))
        client.ciphering.systemTitle = bytearray(CLIENT_TITLE)
        client.ciphering.blockCipherKey = bytearray(credentials.keys.encryption)
        client.ciphering.authenticationKey = bytearray(credentials.keys.authentication or b"")
        client.ciphering.invocationCounter = counter + 1
        client.maxReceivePDUSize = credentials.proposal.max_pdu_size
        # The same ciphering and the same blocks as the bench's client.
        client.proposedConformance &= ~(enums.Conformance.GENERAL_PROTECTION | enums.Conformance.GENERAL_BLOCK_TRANSFER)
        self._objects: dict[Attribute, Any] = {}
        url = urlsplit(link)
        self._socket = socket.create_connection((url.hostname, url.port or 0), _TIMEOUT)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.parseAareResponse(self._ask(client.aarqRequest()).data)
        client.parseApplicationAssociationResponse(self._ask(client.getApplicationAssociationRequest()).data)

    def get(self, attribute: Attribute) -> Any:
        """The decoded value. Gurux is spared turning it into the fields of an object."""
        return self._ask(self._client.read(self._object(attribute), attribute.number)).value

    def close(self) -> None:
        self._socket.close()

    def _object(self, attribute: Attribute) -> Any:
        if attribute not in self._objects:
            self._objects[attribute] = _GXObjectFactory.createObject(attribute.class_id)
            self._objects[attribute].logicalName = str(attribute.obis)
        return self._objects[attribute]

    def _ask(self, messages: list[bytearray]) -> Any:
        (request,), reply = messages, GXReplyData()
        self._exchange(request, reply)
        while reply.isMoreData():
            self._exchange(self._client.receiverReady(reply), reply)
        if reply.error:
            raise AssertionError(f"the meter refused Gurux with error {reply.error}")
        return reply

    def _exchange(self, request: bytearray, reply: Any) -> None:
        self._socket.sendall(request)
        received = GXByteBuffer()
        while True:
            content = self._socket.recv(0xFFFF)
            if not content:
                raise ConnectionResetError("the meter closed the connection")
            received.set(content)
            if self._client.getData(received, reply):
                return


@contextmanager
def associated(served: ServedMeter) -> Iterator[GuruxPeer]:
    # Gurux prints a remark for each ciphered message.
    with (
        redirect_stdout(io.StringIO()),
        closing(GuruxPeer(served.link, served.credentials, served.receive_counter())) as peer,
    ):
        yield peer
