"""Faults of function 0x04: padding, ranges, missing registers and the access profile."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.application import ApplicationLayer, Sessions
from meterbench.emulators.meter.han_content import HanRefusal
from meterbench.emulators.meter.han_port import HanPort
from meterbench.emulators.meter.han_settings import AccessProfile
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.rtu import ExceptionCode
from meterbench.specs.han import BY_ADDRESS, HanRegister


@fault("han-pads-each-register")
class PadsEach(HanPort):
    """Pads every register of a range, and not only the whole."""

    def content(self, register: HanRegister) -> bytes:
        return rtu.padded(super().content(register))


@fault("han-replies-of-128-bytes")
class SmallBuffer(HanPort):
    """Has a send buffer of 128 bytes."""

    def check_size(self, size: int) -> None:
        super().check_size(size + rtu.MAX_FRAME - 128)


@fault("han-long-range-cut-short")
class CutsRange(HanPort):
    """Sends as much of a long range as fits."""

    def check_size(self, size: int) -> None:
        return None

    def pad(self, content: bytes) -> bytes:
        return super().pad(content[: rtu.MAX_CONTENT - 1])


@fault("han-quantity-as-illegal-address")
class QuantityAsAddress(HanPort):
    """Answers a wrong quantity with exception 0x02."""

    def check_quantity(self, quantity: int) -> None:
        if not 1 <= quantity <= rtu.MAX_QUANTITY:
            raise HanRefusal(ExceptionCode.ILLEGAL_DATA_ADDRESS)


@fault("han-range-skips-missing-registers")
class SkipsMissing(HanPort):
    """Leaves out of a range the registers that it does not have."""

    def registers_in(self, addresses: range) -> list[HanRegister]:
        return [BY_ADDRESS[each] for each in addresses if not self.refusal(each)] or super().registers_in(addresses)


@fault("han-range-checks-first-register-only")
class ChecksFirstOnly(HanPort):
    """Applies the access profile to the first register of a range alone."""

    def registers_in(self, addresses: range) -> list[HanRegister]:
        if not all(map(self.defined, addresses)):
            return super().registers_in(addresses)
        return super().registers_in(addresses[:1]) + [BY_ADDRESS[each] for each in addresses[1:]]


@fault("han-address-0-denied")
class ZeroDenied(HanPort):
    """Looks address 0 up in the access profile."""

    def refusal(self, address: int) -> ExceptionCode | None:
        return ExceptionCode.ACCESS_DENIED if not address and not self.enabled(0) else super().refusal(address)


@fault("han-missing-register-reads-zero")
class MissingReadsZero(HanPort):
    """Answers zero for a register that it does not have."""

    def read(self, start: int, quantity: int) -> bytes:
        return bytes(4) if quantity == 1 and start and not self.defined(start) else super().read(start, quantity)


@fault("han-l2-voltage-reads-zero")
class ZeroVoltsOnL2(HanPort):
    """Answers 0 V for L2 on a single-phase meter, so that a reader takes it for a three-phase one."""

    def read(self, start: int, quantity: int) -> bytes:
        absent = (start, quantity) == (0x006E, 1) and not self.defined(start)
        return bytes(2) if absent else super().read(start, quantity)


@fault("han-ignores-high-address-byte")
class LowAddressByte(HanPort):
    """Takes only the low byte of a register's address."""

    def read(self, start: int, quantity: int) -> bytes:
        return super().read(start & 0xFF, quantity)


@fault("han-missing-register-as-denied")
class MissingAsDenied(HanPort):
    """Answers exception 0x81 for a register that it does not have."""

    def enabled(self, address: int) -> bool:
        return self.defined(address) and super().enabled(address)


@fault("han-denied-as-illegal-address")
class DeniedAsMissing(HanPort):
    """Answers exception 0x02 for a disabled register."""

    def refusal(self, address: int) -> ExceptionCode | None:
        return super().refusal(address) and ExceptionCode.ILLEGAL_DATA_ADDRESS


@fault("han-ignores-access-profile")
class IgnoresProfile(HanPort):
    """Stores the access profile, and does not apply it."""

    def enabled(self, address: int) -> bool:
        return True


@fault("han-access-bit-off-by-one")
class BitOffByOne(AccessProfile):
    """Takes bit 0 of the access profile for register 1."""

    def place_of(self, address: int) -> int:
        return super().place_of(address - 1)


@fault("public-client-manages")
class PublicManages(ApplicationLayer):
    """Gives the public client the services and rights of the management client, with no authentication."""

    def begin(self, sessions: Sessions, session: Session) -> None:
        if session.name == "public":
            session.name, session.conformance = "management", session.conformance | Conformance.SET
        super().begin(sessions, session)


@fault("han-pads-on-the-left")
class PadsLeft(HanPort):
    """Puts the padding byte before the registers, as a 16-bit Modbus library does."""

    def pad(self, content: bytes) -> bytes:
        return bytes(len(content) % 2) + content


@fault("han-access-profile-not-stored")
class AccessProfileNotStored(AccessProfile):
    """Reports success for a new access profile, and keeps the old one."""

    def write_value(self, value: Data) -> None:
        return
