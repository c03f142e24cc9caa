"""Where a key or password comes from. No error here ever shows the secret."""

import os
from typing import Annotated, Any

from pydantic import BeforeValidator, SecretBytes, ValidationInfo

from meterbench.lab.toml_files import in_lab_folder
from meterbench.protocols.dlms.security import KEY_SIZE
from meterbench.protocols.hex_text import parse_hex
from meterbench.user_input import UsageError, read_text


def _fetch(source: Any, info: ValidationInfo) -> str:
    kind, _, place = source.partition(":") if isinstance(source, str) else ("", "", "")
    kind = kind.strip().lower()
    if kind == "text":
        return place
    if kind == "env":
        if not os.environ.get(place.strip()):
            raise ValueError(f"the environment variable {place.strip()} is not set")
        return os.environ[place.strip()]
    if kind == "file":
        try:
            return read_text(in_lab_folder(place, info)).strip("\n")
        except UsageError as error:
            raise ValueError(str(error)) from error
    raise ValueError('say where the secret comes from: "env:NAME", "file:PATH", or "text:..." for a public test value')


def _password(source: Any, info: ValidationInfo) -> bytes:
    return _fetch(source, info).encode()


def _key(source: Any, info: ValidationInfo) -> bytes:
    text = _fetch(source, info)
    try:
        key = parse_hex(text)
    except ValueError:
        raise ValueError("the key is not whole bytes in hex") from None
    if len(key) != KEY_SIZE:
        raise ValueError(f"the key has {len(key)} bytes, not {KEY_SIZE}")
    return key


Password = Annotated[SecretBytes, BeforeValidator(_password)]
Key = Annotated[SecretBytes, BeforeValidator(_key)]
