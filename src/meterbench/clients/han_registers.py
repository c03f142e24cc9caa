"""The registers behind a HAN port, as the kind of meter and its access profile make them."""

from collections.abc import Mapping
from functools import cached_property

from meterbench.clients.errors import Refused, Violation
from meterbench.clients.han import HanClient, HanReply
from meterbench.protocols.modbus.rtu import ExceptionCode
from meterbench.protocols.modbus.values import ACCESS_BITS, StatusControl, bits_of, mirrored, number_in
from meterbench.specs.han import EDITIONS, REGISTERS, HanRegister, PortKind
from meterbench.transports.trace import Exchange

_CLAUSES = {
    "general information": "5.6.1",
    "tariff configuration": "5.6.2",
    "demand management": "5.6.3",
    "total registers": "5.6.4",
    "tariff registers": "5.6.5",
    "instantaneous values": "5.6.6",
    "load profile": "5.6.7",
    "disconnector": "5.6.8",
    "quality of service": "5.6.9",
}


class HanRegisters:
    def __init__(self, han: HanClient, options: Mapping[str, object]) -> None:
        self.han, self._options = han, options
        self.last_exchange = Exchange()

    @cached_property
    def kind(self) -> PortKind:
        """As declared. Without a declared connection, as far as the status control shows it."""
        if "connection" in self._options:
            return PortKind.declared(self._options)
        status = self.status()
        edition = next((each for each in EDITIONS.values() if each.version == status.short_version), None)
        if edition is None:
            raise Refused(f"the port shows version {status.version}, which the bench does not know", self.last_exchange)
        bte = edition.year == max(EDITIONS) and bool(status.meter_type)
        return PortKind(edition, bte, three_phase=bte or None, direct=None if bte else True)

    def size(self, register: HanRegister, content: bytes) -> int:
        """The edition of 2017 has a shorter list of measurements, of a length that we do not know."""
        if register.type.name == "measurement-ids" and self.kind.edition.year == min(EDITIONS):
            return min(max(len(content), 2), register.size)
        return register.size

    def content(self, register: HanRegister) -> bytes:
        """Its bytes without the padding. An exception, or another size, ends the case."""
        return self.unpadded(register, self.han.read(register.address))

    def unpadded(self, register: HanRegister, reply: HanReply) -> bytes:
        rule = f"HAN-{_CLAUSES[register.table]}"
        self.last_exchange, content = reply.exchange, self.answer(reply, str(register), rule)
        size = self.size(register, content)
        if len(content) != size + size % 2:
            raise Violation(rule, f"{size} bytes in {register}", f"{len(content)}", reply.exchange)
        return content[:size]

    def answer(self, reply: HanReply, what: str, rule: str | None) -> bytes:
        """An exception for which the port can have no ground breaks the rule."""
        content = reply.content
        if isinstance(content, bytes):
            return content
        if content is ExceptionCode.ACCESS_DENIED:
            raise Refused(f"the access profile does not enable {what}", reply.exchange)
        if content is ExceptionCode.SLAVE_DEVICE_FAILURE or rule is None:
            raise Refused(f"the port answered {content} for {what}", reply.exchange)
        raise Violation(rule, f"the content of {what}", str(content), reply.exchange)

    def number(self, name: str) -> int:
        return number_in(self.content(REGISTERS[name]), REGISTERS[name].type)

    def status(self) -> StatusControl:
        return StatusControl.from_bytes(self.content(REGISTERS["status-control"]))

    def enabled(self, address: int) -> bool | None:
        """What the access profile says. None if it cannot be read, or if the order of its bits would decide."""
        bits = self._access_bits
        if address >= len(bits) or bits[address] != bits[mirrored(address)]:
            return None
        return bits[address] == "1"

    def refusals_of_undefined(self, address: int) -> list[ExceptionCode]:
        """The exceptions that 5.2 allows for an address that the meter does not have."""
        undefined, denied = ExceptionCode.ILLEGAL_DATA_ADDRESS, ExceptionCode.ACCESS_DENIED
        # The edition of 2020 was the first to choose between them. The bits after the last register are padding.
        if self.kind.edition.year == min(EDITIONS) or (enabled := self.enabled(address)) is None:
            return [undefined, denied]
        if enabled:
            return [undefined]
        return [denied] if address <= self.kind.last_address else [undefined, denied]

    @cached_property
    def _access_bits(self) -> str:
        content = self.han.read(REGISTERS["access-profile"].address).content
        return bits_of(content) if isinstance(content, bytes) and len(content) * 8 == ACCESS_BITS else ""
