"""Faults in the content of HAN registers."""

from dataclasses import replace

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.han_content import HanRegisterMap
from meterbench.emulators.meter.han_port import HanPort
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.modbus.values import StatusControl
from meterbench.specs.han import EDITIONS, REGISTERS, HanRegister
from meterbench.specs.obis import Obis


@fault("han-keeps-type-tags")
class KeepsTags(HanRegisterMap):
    """Sends each value with the type tag that it has in DLMS."""

    def content(self, register: HanRegister) -> bytes:
        content = super().content(register)
        return bytes([self.value(register).type]) + content if register.source else content


@fault("han-low-byte-first")
class LittleEndian(HanRegisterMap):
    """Sends numbers with their low byte first."""

    def content(self, register: HanRegister) -> bytes:
        content = super().content(register)
        return content[::-1] if register.type.number else content


@fault("han-frequency-in-hundredths")
class FineFrequency(HanRegisterMap):
    """Sends the frequency in hundredths of a hertz."""

    def scaler(self, register: HanRegister) -> int | None:
        return -2 if register.name == "frequency" else super().scaler(register)


@fault("han-registers-in-wh")
class RegistersInWh(HanRegisterMap):
    """Keeps the Wh and W of a BTN meter in the registers of a BTE meter."""

    def scaler(self, register: HanRegister) -> int | None:
        return 0 if register.kilo else super().scaler(register)


@fault("han-unspecified-time-as-zeros")
class ZeroTime(HanRegisterMap):
    """Sends zeros for a time that is not specified."""

    def content(self, register: HanRegister) -> bytes:
        content = super().content(register)
        return bytes(len(content)) if content == DateTime().to_bytes() else content


@fault("han-clock-an-hour-ahead")
class ClockAhead(HanRegisterMap):
    """Adds an hour of summer time to a clock that has it already."""

    def content(self, register: HanRegister) -> bytes:
        content = super().content(register)
        return DateTime.from_bytes(content).shifted(3600).to_bytes() if register.name == "clock" else content


@fault("han-control-state-as-ff")
class StateAsBoolean(HanRegisterMap):
    """Sends the breaker's output state, with 0xFF for true, in place of its control state."""

    def content(self, register: HanRegister) -> bytes:
        content = super().content(register)
        return bytes([0xFF * (content == b"\x01")]) if register.name == "breaker-state" else content


@fault("han-demand-period-without-kind")
class PeriodWithoutKind(HanRegisterMap):
    """Leaves the kind of a demand management period at 0."""

    def content(self, register: HanRegister) -> bytes:
        content = super().content(register)
        return bytes(1) + content[1:] if register.name == "demand-period" else content


@fault("han-access-profile-sent-backwards")
class ProfileBackwards(HanRegisterMap):
    """Sends the access profile from its last byte, as before 2017."""

    def content(self, register: HanRegister) -> bytes:
        content = super().content(register)
        return content[::-1] if register.name == "access-profile" else content


@fault("han-lacks-registers-of-2020")
class EndsEarly(HanRegisterMap):
    """Has only the registers of the 2017 edition."""

    def has(self, register: HanRegister) -> bool:
        return register.since == min(EDITIONS) and super().has(register)


@fault("han-quality-values-never-set")
class QualityNeverSet(HanRegisterMap):
    """Leaves the quality of service registers as erased memory."""

    def content(self, register: HanRegister) -> bytes:
        content = super().content(register)
        return b"\xff" * len(content) if register.table == "quality of service" else content


@fault("han-swaps-l2-and-l3")
class SwapsPhases(HanRegisterMap):
    """Takes the values of L2 from L3, and those of L3 from L2."""

    def value(self, register: HanRegister) -> Data:
        source = register.attribute
        medium, channel, quantity, *rest = source.obis
        shift = {2: 20, 3: -20}.get(quantity // 20, 0) if medium == 1 else 0
        obis = Obis([medium, channel, quantity + shift, *rest])
        return super().value(replace(register, source=source._replace(obis=obis)))


@fault("han-total-rate-is-rate-1")
class TotalIsRate1(HanRegisterMap):
    """Shows rate 1 where the total of contract 1 belongs."""

    def value(self, register: HanRegister) -> Data:
        source = register.attribute
        if register.table == "tariff registers" and source.obis[2] < 20 and source.obis[4] == 10:
            source = source._replace(obis=Obis([*source.obis[:4], 1, 255]))
        return super().value(replace(register, source=source))


@fault("han-entry-counts-swapped")
class CountsSwapped(HanRegisterMap):
    """Mixes up the entries in use and the profile's capacity."""

    def value(self, register: HanRegister) -> Data:
        other = {"entries-in-use": "profile-entries", "profile-entries": "entries-in-use"}.get(register.name)
        return super().value(REGISTERS[other] if other else register)


@fault("han-status-bytes-swapped")
class StatusSwapped(HanRegisterMap):
    """Sends position 0 of the status control first."""

    def content(self, register: HanRegister) -> bytes:
        content = super().content(register)
        return content[::-1] if register.name == "status-control" else content


@fault("han-version-never-raised")
class OldVersion(HanRegisterMap):
    """Shows the version of 2017 in every edition."""

    def status(self) -> StatusControl:
        return replace(super().status(), version=0)


@fault("han-status-without-meter-type")
class NoMeterType(HanRegisterMap):
    """Leaves the meter type bit at 0 on a BTE meter."""

    def status(self) -> StatusControl:
        return replace(super().status(), meter_type=0)


@fault("han-status-without-demand-period")
class NoDemandStatus(HanRegisterMap):
    """Never shows a demand management period in the status control."""

    def status(self) -> StatusControl:
        return replace(super().status(), demand_status=0)


@fault("han-entries-counter-counts-requests")
class CountsRequests(HanRegisterMap):
    """Shows the number of HAN requests as the entries counter."""

    def status(self) -> StatusControl:
        return replace(super().status(), entries=self.meter.objects["han-requests"].get("value").integer)


@fault("han-entries-counter-stuck")
class EntriesStuck(HanRegisterMap):
    """Never raises the entries counter."""

    def status(self) -> StatusControl:
        return replace(super().status(), entries=0)


@fault("han-entries-counter-stops-at-255")
class EntriesSaturate(HanRegisterMap):
    """Holds the entries counter at 255."""

    def status(self) -> StatusControl:
        status = super().status()
        return replace(status, entries=min(status.entries, 255))


@fault("han-reset-counter-stuck")
class ResetsStuck(HanRegisterMap):
    """Never raises the reset counter."""

    def status(self) -> StatusControl:
        return replace(super().status(), resets=0)


@fault("han-reset-counter-stops-at-3")
class ResetsSaturate(HanRegisterMap):
    """Holds the reset counter at 3."""

    def status(self) -> StatusControl:
        status = super().status()
        return replace(status, resets=min(status.resets, 3))


@fault("han-year-low-byte-first")
class YearSwapped(HanPort):
    """Sends the clock's year with its low byte first."""

    def content(self, register: HanRegister) -> bytes:
        content = super().content(register)
        return content[1::-1] + content[2:] if register == REGISTERS["clock"] else content
