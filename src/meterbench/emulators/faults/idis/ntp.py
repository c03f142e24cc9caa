"""Faults of a meter's NTP client."""

import ipaddress
from dataclasses import replace

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.ntp import NtpSetup
from meterbench.emulators.meter.objects import Denied
from meterbench.protocols import ntp
from meterbench.protocols.dlms.data import Data, double_long_unsigned, enum, long_unsigned, octet_string, structure
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.services import AccessResult, Selection

_AUTOKEY, _SYMMETRIC_ACTIVE = 2, 1


@fault("ntp-address-as-number")
class AddressAsNumber(NtpSetup):
    """Has the server's address as a number, as the IPv4 setup does."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        return double_long_unsigned(0) if name == "server_address" else super().get(name, selection)


@fault("ntp-uses-autokey")
class UsesAutokey(NtpSetup):
    """Comes set to autokey, which IDIS does not support."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        return enum(_AUTOKEY) if name == "authentication_method" else super().get(name, selection)


@fault("ntp-port-not-preset")
class PortNotPreset(NtpSetup):
    """Comes with port 0."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        return long_unsigned(0) if name == "server_port" else super().get(name, selection)


@fault("ntp-without-secrets")
class WithoutSecrets(NtpSetup):
    """Offers NTP with no security alone."""

    def write_authentication_keys(self, value: Data) -> None:
        raise Denied(AccessResult.READ_WRITE_DENIED)


@fault("ntp-digest-without-key")
class DigestWithoutKey(NtpSetup):
    """Makes the digest of the packet alone."""

    def protect(self, header: bytes) -> bytes:
        return ntp.signed(header, next(iter(self.keys()), 0), b"")


@fault("ntp-in-symmetric-mode")
class SymmetricMode(NtpSetup):
    """Asks as a peer, and not as a client."""

    def protect(self, header: bytes) -> bytes:
        return super().protect(replace(ntp.Packet.from_bytes(header), mode=_SYMMETRIC_ACTIVE).to_bytes())


@fault("ntp-time-taken-as-local")
class TakenAsLocal(NtpSetup):
    """Takes the server's UTC for local time."""

    def take(self, moment: float) -> None:
        super().take(moment + 60 * DateTime.at(moment, self.meter.zone).deviation)


@fault("ntp-always-wants-digest")
class AlwaysWantsDigest(NtpSetup):
    """Can be set to no security, and still drops a reply that is not signed."""

    def trusts(self, reply: bytes) -> bool:
        return ntp.key_id_of(reply) is not None and super().trusts(reply)


@fault("ntp-checks-key-id-alone")
class ChecksKeyIdAlone(NtpSetup):
    """Trusts a reply that names a known key, whatever its digest."""

    def trusts(self, reply: bytes) -> bool:
        return ntp.key_id_of(reply) in self.keys()


@fault("ntp-takes-unsigned-reply")
class TakesUnsigned(NtpSetup):
    """Checks a reply's digest only if it has one."""

    def trusts(self, reply: bytes) -> bool:
        return ntp.key_id_of(reply) is None or super().trusts(reply)


@fault("ntp-step-not-logged")
class StepNotLogged(NtpSetup):
    """Sets the clock with no event, however far."""

    def take(self, moment: float) -> None:
        self.meter.set_time(moment, adjusted=False)


@fault("ntp-takes-no-name")
class TakesNoName(NtpSetup):
    """Refuses a server address that is not in dotted form."""

    def write_server_address(self, value: Data) -> None:
        try:
            ipaddress.ip_address(value.octets.decode("latin-1") or "0.0.0.0")
        except ValueError as error:
            raise Denied(AccessResult.OTHER_REASON) from error
        self.stored["server_address"] = value


@fault("ntp-keeps-first-port")
class KeepsFirstPort(NtpSetup):
    """Goes on with the server that it first called, until it restarts."""

    _first: tuple[str, int] | None = None

    def server(self) -> tuple[str, int]:
        self._first = self._first or super().server()
        return self._first


@fault("ntp-polls-when-off")
class PollsWhenOff(NtpSetup):
    """Does not stop its polling when it is deactivated."""

    def is_active(self) -> bool:
        return self._poll is not None or super().is_active()


@fault("ntp-added-key-garbled")
class AddedKeyGarbled(NtpSetup):
    """Keeps 8 bytes of a key that is added by the method."""

    def do_add_authentication_key(self, value: Data | None) -> None:
        super().do_add_authentication_key(value and structure(value.items[0], octet_string(value.items[1].octets[:8])))


@fault("ntp-deletes-no-key")
class DeletesNoKey(NtpSetup):
    """Reports that it deleted a key, and keeps it."""

    def do_delete_authentication_key(self, value: Data | None) -> None:
        pass
