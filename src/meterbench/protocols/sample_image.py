"""The firmware images that the emulators run: a mark, a version, filling, and a SHA-256 of all that."""

import hashlib

_MARK = b"meterbench image\n"
_DIGEST_SIZE = 32
# Several blocks, with a short one at the end.
_FILLING_SIZE = 1000


def build(version: str) -> bytes:
    body = _MARK + version.encode() + b"\n" + hashlib.shake_128(version.encode()).digest(_FILLING_SIZE)
    return body + hashlib.sha256(body).digest()


def signature(content: bytes) -> bytes:
    return content[-_DIGEST_SIZE:]


def is_intact(content: bytes) -> bool:
    return content.startswith(_MARK) and hashlib.sha256(content[:-_DIGEST_SIZE]).digest() == signature(content)


def version_of(content: bytes) -> str:
    return content.removeprefix(_MARK).partition(b"\n")[0][:16].decode("ascii", "replace")
