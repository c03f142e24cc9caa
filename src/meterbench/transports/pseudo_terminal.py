"""The device's end of an emulated serial line."""

import contextlib
import os
import select
import socket

_CHUNK = 65536
_WRITE_SECONDS = 2


class PseudoTerminal:
    """`path` is what a client opens."""

    def __init__(self) -> None:
        import tty

        # Holding their end open keeps ours readable between clients.
        self.descriptor, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self.descriptor, False)
        self.path = os.ttyname(self._theirs)

    def runs_at(self, baud: int) -> bool:
        """Whether the client has set its port to this speed."""
        import termios

        return bool(termios.tcgetattr(self._theirs)[5] == getattr(termios, f"B{baud}"))

    def stop_bits(self) -> int:
        """As the client has set its port."""
        import termios

        return 2 if termios.tcgetattr(self._theirs)[2] & termios.CSTOPB else 1

    def read(self) -> bytes:
        with contextlib.suppress(BlockingIOError):
            return os.read(self.descriptor, _CHUNK)
        return b""

    def write(self, content: bytes) -> None:
        """As on a real line, what nobody reads is lost."""
        with contextlib.suppress(BlockingIOError):
            while content and select.select([], [self.descriptor], [], _WRITE_SECONDS)[1]:
                content = content[os.write(self.descriptor, content) :]

    def close(self) -> None:
        os.close(self.descriptor)
        os.close(self._theirs)


class AbsentTerminal(PseudoTerminal):
    """On Windows: a port that no client can open. Only the cases that use it are lost, and their reason names it."""

    def __init__(self) -> None:
        self._silent = socket.socketpair()
        self.descriptor, self.path = self._silent[0].fileno(), "/this-system-has-no-pseudo-terminals"

    def read(self) -> bytes:
        return b""

    def write(self, content: bytes) -> None:
        """Nobody hears it."""

    def close(self) -> None:
        for end in self._silent:
            end.close()


def open_terminal() -> PseudoTerminal:
    return PseudoTerminal() if hasattr(os, "openpty") else AbsentTerminal()
