"""The NTP client (class 100)."""

import contextlib
import ipaddress

from meterbench.emulators.meter.agenda import Timer
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.meter_clock import MeterClock
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols import ntp
from meterbench.protocols.dlms.data import Data, DataType, array
from meterbench.protocols.dlms.services import AccessResult
from meterbench.transports.streams import UdpStream

_POLL_SECONDS = 64
_REPLY_SECONDS = 5
_KNOWN_NAMES = {"localhost": "127.0.0.1"}


@behaviour("ntp-setup", classes=[100])
class NtpSetup(CosemObject):
    """It calls loopback addresses only."""

    _poll: Timer | None = None

    def write_activated(self, value: Data) -> None:
        self.stored["activated"] = value
        self._plan_poll()

    def is_active(self) -> bool:
        return bool(self.get("activated").value)

    def do_synchronize(self, value: Data | None) -> None:
        if not self.is_active():
            raise Denied(AccessResult.TEMPORARY_FAILURE)
        self.synchronize()

    def do_add_authentication_key(self, value: Data | None) -> None:
        if value is None or not self.takes_type("authentication_keys", array([value])):
            raise Denied(AccessResult.TYPE_UNMATCHED)
        self.stored["authentication_keys"] = array([*self._keys_but(value.items[0]), value])

    def do_delete_authentication_key(self, value: Data | None) -> None:
        if value is None or value.type not in (DataType.DOUBLE_LONG, DataType.DOUBLE_LONG_UNSIGNED):
            raise Denied(AccessResult.TYPE_UNMATCHED)
        self.stored["authentication_keys"] = array(self._keys_but(value))

    def keys(self) -> dict[int, bytes]:
        return {each.items[0].integer: each.items[1].octets for each in self.get("authentication_keys").items}

    def uses_secrets(self) -> bool:
        return self.get("authentication_method").integer == ntp.SHARED_SECRETS

    def server(self) -> tuple[str, int]:
        name = self.get("server_address").octets.decode("latin-1")
        return _KNOWN_NAMES.get(name, name), self.get("server_port").integer

    def synchronize(self) -> None:
        if self.uses_secrets() and not self.keys():
            return
        request = ntp.Packet(ntp.CLIENT, ntp.timestamp(self.meter.time))
        # A server that is absent or talks nonsense leaves the clock as it is.
        with contextlib.suppress(OSError, ValueError):
            datagram = self._exchange(self.protect(request.to_bytes()))
            reply = ntp.Packet.from_bytes(datagram)
            answers = reply.mode == ntp.SERVER and reply.originate == request.transmit
            if answers and reply.leap != ntp.UNSYNCHRONIZED and reply.stratum and self.trusts(datagram):
                self.take(ntp.posix_time(reply.transmit))

    def protect(self, header: bytes) -> bytes:
        return ntp.signed(header, *next(iter(self.keys().items()))) if self.uses_secrets() else header

    def trusts(self, reply: bytes) -> bool:
        key = self.keys().get(ntp.key_id_of(reply) or 0)
        return not self.uses_secrets() or (key is not None and ntp.signing_algorithm(reply, key) is not None)

    def take(self, moment: float) -> None:
        self.meter.find("clock", MeterClock).adjust(round(moment, 3))

    def _exchange(self, request: bytes) -> bytes:
        host, port = self.server()
        if not ipaddress.ip_address(host).is_loopback:
            raise ValueError(f"{host} is not a loopback address")
        with contextlib.closing(UdpStream(host, port, _REPLY_SECONDS)) as stream:
            stream.write(request)
            return stream.read(_REPLY_SECONDS)

    def _keys_but(self, key_id: Data) -> list[Data]:
        return [each for each in self.get("authentication_keys").items if each.items[0].integer != key_id.integer]

    def _plan_poll(self) -> None:
        if self._poll:
            self._poll.cancel()
        self._poll = self.meter.after(_POLL_SECONDS, self._poll_server) if self.is_active() else None

    def _poll_server(self) -> None:
        self.synchronize()
        self._plan_poll()
