"""Joins a serial port to TCP servers, as if each were a device on that bus."""

import contextlib
import select
import socket
import threading
from typing import Self

import serial

from meterbench.transports.streams import SerialStream
from meterbench.user_input import UsageError

_POLL_SECONDS = 0.005
_TIMEOUT_SECONDS = 5
_CHUNK = 4096


class SerialBus:
    """Every device hears all that comes on the port. One that hangs up is called again at the next bytes."""

    def __init__(self, port: str, baud: int, devices: list[tuple[str, int]], crashes: list[Exception]) -> None:
        try:
            self._line = SerialStream(port, baud, 1, _TIMEOUT_SECONDS)
        except (serial.SerialException, ValueError) as error:
            raise UsageError(f"cannot open the RS-485 port {port}: {error}") from error
        self._devices, self._crashes = devices, crashes
        self._open: dict[tuple[str, int], socket.socket] = {}
        self._running = True
        self._thread = threading.Thread(target=self._run, name="rs485", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._running = False
        self._thread.join()
        for connection in self._open.values():
            connection.close()
        self._line.close()

    def _run(self) -> None:
        try:
            while self._running:
                self._pass_answers()
                if content := self._line.read(_POLL_SECONDS):
                    for device in self._devices:
                        self._tell(device, content)
        except OSError as error:
            self._crashes.append(UsageError(f"the RS-485 port failed: {error}"))

    def _tell(self, device: tuple[str, int], content: bytes) -> None:
        with contextlib.suppress(OSError):
            if device not in self._open:
                self._open[device] = socket.create_connection(device, _TIMEOUT_SECONDS)
            self._open[device].sendall(content)

    def _pass_answers(self) -> None:
        ready = select.select(list(self._open.values()), [], [], _POLL_SECONDS)[0] if self._open else []
        for device, connection in list(self._open.items()):
            if connection in ready:
                answer = b""
                with contextlib.suppress(ConnectionError):
                    answer = connection.recv(_CHUNK)
                if answer:
                    self._line.write(answer)
                else:
                    self._open.pop(device).close()
