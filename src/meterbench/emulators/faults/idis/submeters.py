"""Faults of the M-Bus master, its channels, valves and profiles."""

import contextlib

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.application import ApplicationLayer
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.mbus_client import MBusClient, MBusValue, MBusValve
from meterbench.emulators.meter.mbus_master import MBusMaster
from meterbench.emulators.meter.objects import CosemObject
from meterbench.emulators.meter.profiles import Entry
from meterbench.protocols.dlms.data import NULL, Data, array, double_long_unsigned, enum, long_unsigned
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.objects import ControlState, scaler_of
from meterbench.protocols.dlms.profile import SortMethod
from meterbench.protocols.mbus.frames import Frame, NotAFrame, read_frame
from meterbench.protocols.mbus.records import Header, Record, Valve

_DEVICE_ID_SIZE = 16


def _of_a_submeter(profile: LoadProfile) -> bool:
    return profile.spec.name.startswith("mbus-profile")


@fault("mbus-runs-at-300-baud")
class SlowBus(MBusMaster):
    """Runs the M-Bus at 300 bit/s."""

    baud = 300


@fault("mbus-checksum-includes-head")
class ChecksumIncludesHead(MBusMaster):
    """Adds the head of a long frame into its checksum."""

    def on_wire(self, frame: Frame) -> bytes:
        wire = super().on_wire(frame)
        return wire[:-2] + bytes([sum(wire[:-2]) % 256]) + wire[-1:] if frame.content else wire


@fault("mbus-address-not-given")
class AddressNotGiven(MBusClient):
    """Notes a primary address for a new submeter, and does not send it to the submeter."""

    def readdress(self, old: int, new: int) -> bool:
        return True


@fault("mbus-frames-passed-through")
class PassesThrough(ApplicationLayer):
    """Forwards to the M-Bus any request that is an M-Bus frame."""

    def read(self, content: bytes) -> Apdu | None:
        with contextlib.suppress(NotAFrame):
            if found := read_frame(content):
                for master in self.meter.every(MBusMaster):
                    master.exchange(found[0])
        return super().read(content)


@fault("mbus-identification-left-in-bcd")
class LeftInBcd(MBusClient):
    """Shows the identification number's BCD digits as they came."""

    def identification(self, digits: str) -> int:
        return int(digits, 16)


@fault("mbus-fabrication-number-padded")
class FabricationNumberPadded(MBusClient):
    """Pads the fabrication number with spaces to a fixed length."""

    def device_id(self, record: Record) -> bytes:
        return super().device_id(record).ljust(_DEVICE_ID_SIZE)


@fault("mbus-manufacturer-bytes-swapped")
class ManufacturerSwapped(MBusClient):
    """Reads the manufacturer's code with its most significant byte first."""

    def identify(self, header: Header, received: list[Record]) -> None:
        super().identify(header, received)
        self.stored["manufacturer_id"] = long_unsigned(int.from_bytes(header.manufacturer.to_bytes(2), "little"))


@fault("mbus-vif-ignored")
class VifIgnored(MBusValue):
    """Stores a submeter's number as it came, under the scaler and unit that the object has."""

    def take(self, record: Record, scaler: int, unit: int) -> None:
        own = self.get("scaler_unit")
        super().take(record, scaler_of(own), own.items[1].integer)


@fault("mbus-events-all-for-next-channel")
class EventsForNextChannel(MBusClient):
    """Logs a submeter's events with the codes of the next channel."""

    def report(self, event: str) -> None:
        self.meter.emit(f"{event}-{self.facts['channel'] % 4 + 1}")


@fault("mbus-silence-unnoticed")
class SilenceUnnoticed(MBusClient):
    """Keeps the last reading of a submeter that no longer answers, and logs nothing."""

    def note_outcome(self, answered: bool) -> None:
        pass


@fault("mbus-return-not-logged")
class ReturnNotLogged(MBusClient):
    """Does not log that a submeter answers again."""

    def report(self, event: str) -> None:
        if event != "mbus-communication-ok":
            super().report(event)


@fault("mbus-device-new-at-each-reading")
class NewAtEachReading(MBusClient):
    """Does not keep a submeter's serial number, and so finds a new device at each reading."""

    def is_new(self, header: Header) -> bool:
        return True


@fault("mbus-values-all-for-channel-1")
class AllForChannelOne(MBusClient):
    """Stores the reading of every submeter in the values of channel 1."""

    def own(self, name: str) -> CosemObject:
        return self.meter.objects[name.format(1)] if name.startswith("mbus-value") else super().own(name)


@fault("valve-command-not-sent")
class CommandNotSent(MBusValve):
    """Changes a valve's control state, and sends nothing to the submeter."""

    def actuate(self, state: ControlState) -> bool:
        return True


@fault("valve-position-not-read")
class PositionNotRead(MBusValve):
    """Ignores the position that a submeter reports of its valve."""

    def follow(self, position: Valve) -> None:
        pass


@fault("mbus-profiles-too-small")
class ProfilesTooSmall(LoadProfile):
    """Has room for one week of a submeter's hourly values."""

    def read_profile_entries(self) -> Data:
        return double_long_unsigned(7 * 24) if _of_a_submeter(self) else super().read_profile_entries()


@fault("mbus-profiles-lack-status")
class ProfilesLackStatus(LoadProfile):
    """Has no profile status among the capture objects of its M-Bus profiles."""

    def read_capture_objects(self) -> Data:
        columns = super().read_capture_objects()
        return array([columns.items[0], *columns.items[2:]]) if _of_a_submeter(self) else columns


@fault("mbus-profiles-newest-first")
class ProfilesNewestFirst(LoadProfile):
    """Gives its M-Bus profiles the sort method "last in, first out"."""

    def read_sort_method(self) -> Data:
        return enum(SortMethod.LAST_IN_FIRST_OUT) if _of_a_submeter(self) else super().read_sort_method()


@fault("mbus-profiles-omit-changed-values")
class OmitChangedValues(LoadProfile):
    """Leaves out all values of an M-Bus profile's entry when its status is that of the entry before."""

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        if _of_a_submeter(self) and previous and previous.values[1] == entry.values[1]:
            return (entry.values[0], *[NULL] * (len(entry.values) - 1))
        return super().values_sent(entry, previous)


@fault("mbus-profiles-skip-every-other-period")
class SkipEveryOther(LoadProfile):
    """Captures its M-Bus profiles at twice the period that is set."""

    def store(self, entry: Entry) -> None:
        if not (_of_a_submeter(self) and self.period and entry.time // self.period % 2):
            super().store(entry)


@fault("mbus-profiles-ignore-range")
class ProfilesIgnoreRange(LoadProfile):
    """Answers a range on an M-Bus profile with all its entries."""

    def within(self, moment: float, start: float, end: float) -> bool:
        return _of_a_submeter(self) or super().within(moment, start, end)


@fault("mbus-profile-reset-in-standard-log")
class ResetInStandardLog(LoadProfile):
    """Logs the reset of an M-Bus profile like that of an electricity profile."""

    def clear(self) -> None:
        self.entries.clear()
        self.meter.emit("profile-cleared")
