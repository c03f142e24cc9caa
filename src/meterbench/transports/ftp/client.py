"""Stores and fetches one file, in a session of its own."""

import ftplib
import io
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import unquote, urlsplit

from meterbench.transports.errors import Unreachable


class LoginRefused(Unreachable):
    """The server does not know this user and password."""


def upload(url: str, name: str, content: bytes, timeout: float) -> None:
    """Store a file at ftp://user:password@host:port/folder."""
    with _session(url, timeout, "upload") as client:
        client.storbinary(f"STOR {name}", io.BytesIO(content))


def download(url: str, path: str, timeout: float) -> bytes:
    content = io.BytesIO()
    with _session(url, timeout, "download") as client:
        client.retrbinary(f"RETR {path}", content.write)
    return content.getvalue()


@contextmanager
def _session(url: str, timeout: float, purpose: str) -> Iterator[ftplib.FTP]:
    target = urlsplit(url)
    server = f"ftp://{target.hostname}"
    try:
        with ftplib.FTP(timeout=timeout) as client:
            client.connect(target.hostname or "", target.port or ftplib.FTP_PORT)
            try:
                client.login(unquote(target.username or ""), unquote(target.password or ""))
            except ftplib.error_perm as error:
                raise LoginRefused(server, f"cannot log in: {error}") from error
            if target.path.strip("/"):
                client.cwd(unquote(target.path))
            yield client
    except (ftplib.Error, OSError, EOFError, ValueError) as error:
        raise Unreachable(server, f"cannot {purpose}: {error}") from error
