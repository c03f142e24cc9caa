"""Seals a run's folder with a manifest of hashes, and checks one."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from meterbench.user_input import MEBIBYTE, UsageError, read_bytes, read_text

MANIFEST, SIGNATURE = "manifest.json", "manifest.sig"
_MANIFEST_LIMIT = 64 * MEBIBYTE


@dataclass(frozen=True)
class Inspection:
    """`signer` is the fingerprint of the key whose signature holds."""

    files: int
    troubles: list[str]
    signer: str | None


def private_key(path: Path) -> Ed25519PrivateKey:
    pem = read_text(path).encode()
    load = serialization.load_ssh_private_key if b"OPENSSH" in pem else serialization.load_pem_private_key
    try:
        key = load(pem, None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise UsageError(f"{path} is not an Ed25519 private key in PEM form with no passphrase")
    return key


def public_key(path: Path) -> Ed25519PublicKey:
    text = read_text(path).strip().encode()
    try:
        key = (
            serialization.load_ssh_public_key(text) if text[:4] == b"ssh-" else serialization.load_pem_public_key(text)
        )
    except (ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise UsageError(f"{path} is not an Ed25519 public key")
    return key


def seal(folder: Path, key: Ed25519PrivateKey | None) -> None:
    manifest = json.dumps({"format": 1, "signed": key is not None, "sha256": _hashes(folder)}, indent=1).encode()
    (folder / MANIFEST).write_bytes(manifest)
    if key:
        signed = {"format": 1, "key": key.public_key().public_bytes_raw().hex(), "signature": key.sign(manifest).hex()}
        (folder / SIGNATURE).write_text(json.dumps(signed, indent=1), encoding="utf-8")


def inspect(folder: Path, trusted: Ed25519PublicKey | None) -> Inspection:
    if not folder.is_dir():
        raise UsageError(f"{folder} is not a folder")
    if not (folder / MANIFEST).is_file():
        return Inspection(0, [f"removed: {MANIFEST}, or the folder was never sealed"], None)
    content = read_bytes(folder / MANIFEST, _MANIFEST_LIMIT)
    try:
        manifest = json.loads(content)
        if manifest["format"] != 1:
            raise UsageError(f"{folder / MANIFEST} has format {manifest['format']!r}; this release reads format 1")
        sealed, signed = dict(manifest["sha256"]), manifest["signed"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return Inspection(0, [f"changed: {MANIFEST}, which is no manifest"], None)
    present = _hashes(folder)
    troubles = [
        f"{'added' if name not in sealed else 'removed' if name not in present else 'changed'}: {name}"
        for name in sorted(sealed.keys() | present.keys())
        if sealed.get(name) != present.get(name)
    ]
    signer = None
    if (folder / SIGNATURE).exists():
        signer = _signer(folder / SIGNATURE, content)
        troubles += [f"changed: {MANIFEST} or {SIGNATURE}, since the signature does not hold"] * (signer is None)
    elif signed or trusted:
        troubles.append(f"removed: {SIGNATURE}" + ", or the folder was never signed" * (not signed))
    if signer and trusted and signer != fingerprint(trusted):
        troubles.append(f"signed by another key: {signer}, not {fingerprint(trusted)}")
    return Inspection(len(sealed), troubles, signer)


def fingerprint(key: Ed25519PublicKey) -> str:
    return f"SHA256:{hashlib.sha256(key.public_bytes_raw()).hexdigest()}"


def _signer(path: Path, manifest: bytes) -> str | None:
    try:
        signed = json.loads(read_bytes(path, MEBIBYTE))
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(signed["key"]))
        key.verify(bytes.fromhex(signed["signature"]), manifest)
    except (ValueError, LookupError, TypeError, RecursionError, InvalidSignature):
        return None
    return fingerprint(key)


def _hashes(folder: Path) -> dict[str, str]:
    hashes = {}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        if name in (MANIFEST, SIGNATURE) or (path.is_dir() and not path.is_symlink()):
            continue
        # What a link leads to can change without the folder changing.
        if path.is_symlink() or not path.is_file():
            hashes[name] = "not a file"
            continue
        try:
            with path.open("rb") as file:
                hashes[name] = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise UsageError(f"cannot read {path}: {error.strerror}") from error
    return hashes
