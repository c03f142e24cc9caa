"""M-Bus clients (class 72), which map a submeter to COSEM objects, and their valves."""

import contextlib
from datetime import datetime
from functools import cached_property

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.disconnector import Switch
from meterbench.emulators.meter.mbus_master import MBusMaster
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols.dlms import data
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import ControlState, scaler_of
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.mbus import records
from meterbench.protocols.mbus.frames import PRIMARY_ADDRESSES, UNCONFIGURED
from meterbench.protocols.mbus.records import Header, Record, Unreadable, Valve

_VALUES = range(1, 5)
_FAILURES_FOR_AN_ERROR = 2
_POSITIONS = {
    ControlState.DISCONNECTED: Valve.CLOSED,
    ControlState.CONNECTED: Valve.OPEN,
    ControlState.READY_FOR_RECONNECTION: Valve.RELEASED,
}


@behaviour("mbus-value")
class MBusValue(CosemObject):
    """It takes the scaler and unit of the VIF, or with `converts` keeps those that were written."""

    def take(self, record: Record, scaler: int, unit: int) -> None:
        if not self.facts.get("converts"):
            self.stored["scaler_unit"] = data.structure(data.integer(scaler), data.enum(unit))
        self.stored["value"] = data.double_long_unsigned(self.converted(record.number, scaler) % 2**32)
        self.stored["capture_time"] = DateTime.at(self.meter.time, self.meter.zone).to_data()

    def converted(self, number: int, scaler: int) -> int:
        shift = scaler - scaler_of(self.get("scaler_unit"))
        return int(number * 10**shift if shift >= 0 else number // 10**-shift)


@behaviour("mbus-client", classes=[72])
class MBusClient(CosemObject):
    """Its fact `channel` is the number in the names of its objects and events."""

    # A profile that captures at the same moment gets the new reading.
    rank = CosemObject.rank - 10

    def start(self) -> None:
        self.failures = 0
        self._serial: str | None = None

    @cached_property
    def master(self) -> MBusMaster:
        return self.meter.every(MBusMaster)[0]

    @property
    def address(self) -> int:
        return self.get("primary_address").integer

    def own(self, name: str) -> CosemObject:
        return self.meter.objects[name.format(self.facts["channel"])]

    def report(self, event: str) -> None:
        self.meter.emit(f"{event}-{self.facts['channel']}")

    def do_slave_install(self, value: Data | None) -> None:
        asked = value.value if value and isinstance(value.value, int) else UNCONFIGURED
        address = asked if asked in PRIMARY_ADDRESSES else self.facts["channel"]
        if self.address != UNCONFIGURED or any(each.address == address for each in self.meter.every(MBusClient)):
            raise Denied(AccessResult.OTHER_REASON)
        if not (self.master.initialize(UNCONFIGURED) and self.readdress(UNCONFIGURED, address)):
            raise Denied(AccessResult.TEMPORARY_FAILURE)
        self.stored |= {"primary_address": data.unsigned(address), "status": data.unsigned(0)}
        self.failures = 0
        self.master.initialize(address)
        self.read_submeter()

    def do_slave_deinstall(self, value: Data | None) -> None:
        if self.address != UNCONFIGURED:
            self.readdress(self.address, UNCONFIGURED)
        self.stored["primary_address"] = data.unsigned(UNCONFIGURED)

    def readdress(self, old: int, new: int) -> bool:
        return self.master.command(old, Record(b"\x01", records.BUS_ADDRESS, bytes([new])))

    def do_capture(self, value: Data | None) -> None:
        if not self.read_submeter():
            raise Denied(AccessResult.TEMPORARY_FAILURE)

    def do_synchronize_clock(self, value: Data | None) -> None:
        if not self.send(Record.of_time(datetime.fromtimestamp(self.meter.time, self.meter.zone))):
            raise Denied(AccessResult.TEMPORARY_FAILURE)
        self.report("mbus-clock-adjusted")

    def send(self, record: Record) -> bool:
        return self.address != UNCONFIGURED and self.master.command(self.address, record)

    def next_due(self, after: float) -> float | None:
        period = self.get("capture_period").integer
        return (after // period + 1) * period if period and self.address != UNCONFIGURED else None

    def when_due(self) -> None:
        self.read_submeter()

    def read_submeter(self) -> bool:
        if self.address == UNCONFIGURED:
            return False
        answer = self.master.read_out(self.address)
        self.note_outcome(answered=answer is not None)
        if answer:
            header, received = answer
            with contextlib.suppress(Unreadable):
                self.identify(header, received)
                self.follow_status(header.status)
                self.take_values(received)
        return answer is not None

    def note_outcome(self, answered: bool) -> None:
        if answered and self.failures >= _FAILURES_FOR_AN_ERROR:
            self.report("mbus-communication-ok")
        self.failures = 0 if answered else self.failures + 1
        if self.failures == _FAILURES_FOR_AN_ERROR:
            self.report("mbus-communication-error")

    def identify(self, header: Header, received: list[Record]) -> None:
        self.stored |= {
            "identification_number": data.double_long_unsigned(self.identification(header.identification)),
            "manufacturer_id": data.long_unsigned(header.manufacturer),
            "version": data.unsigned(header.version),
            "device_type": data.unsigned(header.medium),
            "access_number": data.unsigned(header.access_number),
        }
        for record in received:
            if record.vib == records.FABRICATION_NUMBER:
                self.own("mbus-device-id-1-{}").stored["value"] = data.octet_string(self.device_id(record))
        if self.is_new(header):
            self._serial = header.identification
            self.report("mbus-device-installed")

    def is_new(self, header: Header) -> bool:
        return header.identification != self._serial

    def identification(self, digits: str) -> int:
        return int(digits) if digits.isdigit() else 0

    def device_id(self, record: Record) -> bytes:
        return record.text.encode("latin-1")

    def status_events(self) -> dict[int, str]:
        """By the bit of the status byte. The standard leaves the last two to the manufacturer."""
        own = {"mbus-fraud-bit": "mbus-fraud-attempt", "mbus-valve-alarm-bit": "valve-alarm"}
        declared = {int(str(bit)): event for option, event in own.items() if (bit := self.meter.options.get(option))}
        return {records.POWER_LOW: "mbus-replace-battery", records.PERMANENT_ERROR: "mbus-permanent-error"} | declared

    def follow_status(self, status: int) -> None:
        changed, self.stored["status"] = status ^ self.get("status").integer, data.unsigned(status)
        for bit, event in self.status_events().items():
            if changed >> bit & 1:
                self.report(event if status >> bit & 1 else f"{event}-ended")

    def take_values(self, received: list[Record]) -> None:
        by_blocks = {(each.dib, each.vib): each for each in received}
        wanted = [(each.items[0].octets, each.items[1].octets) for each in self.get("capture_definition").items]
        measured = [blocks for blocks in by_blocks if records.scaler_and_unit(blocks[1][0])]
        for instance, blocks in zip(_VALUES, wanted or measured, strict=False):
            holder = self.own(f"mbus-value-{{}}-{instance}")
            if blocks in measured and isinstance(holder, MBusValue):
                holder.take(by_blocks[blocks], *records.scaler_and_unit(blocks[1][0]) or ())
        valve = self.own("mbus-valve-{}")
        for record in received:
            if record.vib == records.DIGITAL_OUTPUT and isinstance(valve, MBusValve):
                valve.follow(Valve(record.number))


@behaviour("mbus-valve")
class MBusValve(Switch):
    def client(self) -> MBusClient:
        return self.meter.find(f"mbus-client-{self.facts['channel']}", MBusClient)

    def actuate(self, state: ControlState) -> bool:
        return self.client().send(Record(b"\x01", records.REMOTE_CONTROL, bytes([_POSITIONS[state]])))

    def follow(self, position: Valve) -> None:
        """A valve that is not where the meter left it was moved by hand."""
        if (position is Valve.OPEN) != (self.state is ControlState.CONNECTED):
            self.trigger("button")
