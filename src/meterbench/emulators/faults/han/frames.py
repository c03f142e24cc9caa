"""Faults of the HAN port's frames, addresses and line."""

from dataclasses import replace

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.han_content import HanRefusal
from meterbench.emulators.meter.han_port import HanPort
from meterbench.emulators.meter.han_settings import HanAddress, HanSpeed
from meterbench.protocols.dlms.data import Data, unsigned
from meterbench.protocols.dlms.services import Selection
from meterbench.protocols.modbus import rtu
from meterbench.protocols.modbus.rtu import ExceptionCode, Frame, Function
from meterbench.specs.han import REGISTERS


@fault("han-crc-high-byte-first")
class CrcSwapped(HanPort):
    """Sends the CRC with its high byte first, like the other fields."""

    def encode(self, reply: Frame) -> bytes:
        frame = super().encode(reply)
        return frame[:-2] + frame[:-3:-1]


@fault("han-replies-as-slave-0")
class RepliesAsZero(HanPort):
    """Leaves the address of its replies at 0."""

    def encode(self, reply: Frame) -> bytes:
        return super().encode(replace(reply, slave=rtu.BROADCAST))


@fault("han-ignores-unknown-function")
class IgnoresFunction(HanPort):
    """Drops a request with a function that it does not know."""

    def reply_to(self, request: Frame) -> Frame | None:
        return super().reply_to(request) if Function(request.function).defined else None


@fault("han-unknown-function-as-illegal-address")
class FunctionAsAddress(HanPort):
    """Answers an unknown function with exception 0x02."""

    def perform(self, request: Frame) -> Frame:
        if not Function(request.function).defined:
            raise HanRefusal(ExceptionCode.ILLEGAL_DATA_ADDRESS)
        return super().perform(request)


@fault("han-answers-any-address")
class AnyAddress(HanPort):
    """Takes itself for the only slave, and answers at every address."""

    def is_addressed(self, slave: int) -> bool:
        return True


@fault("han-answers-broadcast")
class AnswersBroadcast(HanPort):
    """Replies to a broadcast as to its own address."""

    def obey_broadcast(self, request: Frame) -> Frame | None:
        return self.answer(replace(request, slave=self.address))


@fault("han-ignores-broadcast")
class IgnoresBroadcast(HanPort):
    """Does not carry out a broadcast."""

    def obey_broadcast(self, request: Frame) -> Frame | None:
        return None


@fault("han-ignores-crc")
class IgnoresCrc(HanPort):
    """Does not check a request's CRC."""

    def decode(self, frame: bytes) -> Frame | None:
        return Frame(frame[0], frame[1], frame[2:-2])


@fault("han-needs-two-stop-bits")
class TwoStopBits(HanPort):
    """Keeps the two stop bits of the 2017 edition."""

    def stop_bits(self) -> int:
        return 2


@fault("han-default-speed-19200")
class FastByDefault(HanPort):
    """Leaves the factory at 19200 bit/s."""

    def baud(self) -> int:
        return max(super().baud(), 19200)


@fault("han-speed-not-applied")
class SpeedNotApplied(HanSpeed):
    """Stores a new speed, and stays at 9600 bit/s."""

    def baud(self) -> int:
        return 9600


@fault("han-default-address-247")
class HighDefaultAddress(HanAddress):
    """Leaves the factory as slave 247."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        return unsigned(247) if value == unsigned(1) else value


@fault("han-writes-any-register")
class WritesAnywhere(HanPort):
    """Takes any write as one of its address."""

    def check_writable(self, address: int) -> None:
        super().check_writable(REGISTERS["modbus-address"].address)


@fault("han-write-ignores-access-profile")
class WriteIgnoresProfile(HanPort):
    """Applies the access profile to reads alone."""

    def check_writable(self, address: int) -> None:
        if address != REGISTERS["modbus-address"].address:
            super().check_writable(address)


@fault("han-new-address-not-applied")
class AddressNotApplied(HanPort):
    """Confirms a new address, and stays at the old one."""

    def move(self, address: int) -> None:
        return None


@fault("han-write-reply-has-old-value")
class OldValueInReply(HanPort):
    """Confirms a write with the value that the register had before."""

    def perform(self, request: Frame) -> Frame:
        old, reply = self.address, super().perform(request)
        written = request.function == Function.WRITE_SINGLE_REGISTER
        return replace(reply, data=reply.data[:2] + old.to_bytes(2)) if written else reply


@fault("han-takes-any-address")
class AnyValue(HanPort):
    """Takes the low byte of any value as its address."""

    def takes_address(self, value: int) -> bool:
        return True
