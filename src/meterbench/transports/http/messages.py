"""A request and a response, whole."""

from collections.abc import Mapping
from typing import NamedTuple

from meterbench.protocols.stg.soap import CONTENT_TYPE


class Request(NamedTuple):
    """The names in `headers` are in lower case."""

    path: str
    body: bytes
    headers: Mapping[str, str]
    version: str


class Response(NamedTuple):
    status: int
    body: bytes = b""
    content_type: str = CONTENT_TYPE
