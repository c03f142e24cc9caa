"""Stands between the bench and a meter on the TCP wrapper, and does to each message what a test asks."""

import contextlib
import socket
import threading
from urllib.parse import urlsplit

from meterbench.protocols.dlms import wrapper

PASS, DROP, CUT, HOLD = "pass", "drop", "cut", "hold"


class Relay:
    """`fate(number, is_request, apdu)` decides. A held message goes out in front of the next one on its way."""

    def __init__(self, meter_url):
        self.aim(meter_url)
        self.fate, self.seen = lambda *_: PASS, []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"tcp://127.0.0.1:{self._listener.getsockname()[1]}"
        threading.Thread(target=self._serve, daemon=True).start()

    def aim(self, meter_url):
        self._meter = ("127.0.0.1", urlsplit(meter_url).port)

    def reset(self, fate=lambda *_: PASS):
        self.fate, self.seen = fate, []

    def close(self):
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _serve(self):
        with contextlib.suppress(OSError):
            while True:
                threading.Thread(target=self._converse, args=(self._listener.accept()[0],), daemon=True).start()

    def _converse(self, bench):
        with bench, socket.create_connection(self._meter) as meter:
            replies = threading.Thread(target=self._carry, args=(meter, bench, False), daemon=True)
            replies.start()
            self._carry(bench, meter, True)
            replies.join()

    def _carry(self, source, target, is_request):
        buffer, held = bytearray(), b""
        with contextlib.suppress(OSError):
            while content := source.recv(65536):
                buffer += content
                while buffer and (frame := wrapper.cut(buffer)):
                    self.seen.append((is_request, frame.apdu))
                    fate = self.fate(len(self.seen) - 1, is_request, frame.apdu)
                    if fate == CUT:
                        raise ConnectionAbortedError
                    held += frame.encode() * (fate != DROP)
                    if fate == PASS:
                        target.sendall(held)
                        held = b""
        for each in (source, target):
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
