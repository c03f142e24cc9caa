"""A client's object list, for a step that needs to know it and is not testing how it is read."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property

from meterbench.clients.conversation import Conversation
from meterbench.clients.dlms import DlmsClient, Reading
from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.objects import ListedObject, read_object_list
from meterbench.specs.object_model import object_model
from meterbench.transports.trace import Exchange

_ATTRIBUTE = object_model("cosem")["association"].value


@dataclass(frozen=True)
class ObjectList:
    value: Data
    exchange: Exchange

    @cached_property
    def objects(self) -> list[ListedObject]:
        return read_object_list(self.value)


def object_list(meter: Meter, client: str | None = None) -> ObjectList:
    """Of the client with the most rights, unless one is named. It may have been read in an earlier case."""
    name = client or meter.best_client
    return _recalled(meter, name, lambda: meter.client_named(name))


def object_list_in(conversation: Conversation) -> ObjectList:
    """If it has to be read, then in that association."""
    return _recalled(conversation.meter, conversation.name, lambda: conversation.client)


def keep_object_list(meter: Meter, client: str, reading: Reading) -> None:
    """For later cases, if it was sound."""
    if isinstance(reading.result, Data) and not reading.findings:
        meter.recollection(client).keep(_question(client), ObjectList(reading.result, reading.exchange))


def _recalled(meter: Meter, name: str, client: Callable[[], DlmsClient]) -> ObjectList:
    def read() -> ObjectList:
        reading = client().read(_ATTRIBUTE)
        keep_object_list(meter, name, reading)
        return ObjectList(reading.value, reading.exchange)

    listed = meter.recollection(name).recall(_question(name), read)
    meter.last_exchange = listed.exchange
    return listed


def _question(client: str) -> Hashable:
    return client, "object list"
