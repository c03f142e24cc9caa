"""Faults of the IDIS event logs, and in the bits of the alarm registers."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.alarms import AlarmMonitor, AlarmRegister, ErrorRegister
from meterbench.emulators.meter.event_logs import EventLog
from meterbench.emulators.meter.idis.event_logs import IdisEventLog, code_if_supported
from meterbench.emulators.meter.objects import CosemObject, Event
from meterbench.emulators.meter.profiles import Entry
from meterbench.emulators.meter.push import PushSetup
from meterbench.emulators.meter.sensors import Sensors
from meterbench.protocols.dlms.data import NULL, Data, double_long_unsigned, unsigned
from meterbench.protocols.dlms.profile import Column
from meterbench.protocols.dlms.references import attribute_reference
from meterbench.protocols.dlms.services import Selection
from meterbench.specs.alarms import Alarm
from meterbench.specs.idis_events import EVENTS, LOG_CLEARED
from meterbench.specs.vocabulary import STIMULI

_OWN_ALARM = 1 << 2
_ENERGY = 8


@fault("logs-use-internal-codes")
class InternalCodes(IdisEventLog):
    """Logs the firmware's own numbers for its events, which are 100 above those of the table."""

    def code_of(self, event: Event) -> int | None:
        code = super().code_of(event)
        return None if code is None else (code + 100) % LOG_CLEARED


@fault("standard-events-in-every-log")
class StandardEverywhere(IdisEventLog):
    """Writes the events of the standard log into all logs."""

    def code_of(self, event: Event) -> int | None:
        standard = event.name in EVENTS and EVENTS[event.name].log == "standard-log"
        return code_if_supported(self.meter, event.name) if standard else super().code_of(event)


@fault("end-of-tampering-not-sensed")
class EndNotSensed(Sensors):
    """Senses that a cover opens or a field appears, and not that they close or go."""

    def sense(self, stimulus: str, state: str) -> None:
        if state != STIMULI[stimulus].states[0]:
            super().sense(stimulus, state)


@fault("logs-too-small")
class LogsTooSmall(IdisEventLog):
    """Has one entry too few in each log."""

    def read_profile_entries(self) -> Data:
        return double_long_unsigned(super().read_profile_entries().integer - 1)


@fault("log-keeps-half-its-entries")
class KeepsHalf(IdisEventLog):
    """Erases the older half of a log as soon as it is full, as one page of flash memory."""

    def record(self, code: int) -> None:
        super().record(code)
        if len(self.entries) == self.entries.maxlen:
            for _ in range(len(self.entries) // 2):
                self.entries.popleft()


@fault("event-objects-start-at-0")
class StartAtZero(CosemObject):
    """Shows 0 in an event object until the first event."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        unused = name == "value" and "-event" in self.spec.name and value == unsigned(LOG_CLEARED)
        return unsigned(0) if unused else value


@fault("event-objects-fall-back")
class FallBack(IdisEventLog):
    """Sets an event object back to 255 once its event is in the log."""

    def record(self, code: int) -> None:
        super().record(code)
        self.show(LOG_CLEARED)


@fault("logs-ignore-range")
class IgnoreRange(EventLog):
    """Answers a range on an event log with all its entries."""

    def within(self, moment: float, start: float, end: float) -> bool:
        return True


@fault("logs-omit-repeated-times")
class OmitTimes(IdisEventLog):
    """Compresses its logs, and leaves out a time that is that of the entry before."""

    def values_sent(self, entry: Entry, previous: Entry | None) -> tuple[Data, ...]:
        return (NULL, *entry.values[1:]) if previous and previous.time == entry.time else entry.values


@fault("log-reset-not-logged")
class ResetNotLogged(IdisEventLog):
    """Leaves a log empty after its reset."""

    def note_reset(self) -> None:
        pass


@fault("log-reset-logged-everywhere")
class ResetLoggedEverywhere(IdisEventLog):
    """Writes "event log cleared" into all logs when one is reset."""

    def note_reset(self) -> None:
        for log in self.meter.every(IdisEventLog):
            log.record(LOG_CLEARED)


@fault("alarm-bits-reversed")
class BitsReversed(AlarmRegister):
    """Counts the alarm bits from the most significant one."""

    def mask_of(self, alarm: Alarm) -> int:
        return 1 << 31 - alarm.bit


@fault("own-alarms-in-reserved-bits")
class OwnAlarms(AlarmRegister):
    """Uses a reserved bit for an alarm of its own, on a change of parameters."""

    def hear(self, event: Event) -> None:
        super().hear(event)
        if event.name == "parameter-changed" and self.number == 1:
            self.raise_alarms(_OWN_ALARM)


@fault("fraud-alarm-resets-itself")
class FraudResetsItself(AlarmRegister):
    """Drops the fraud bit when the cover is closed again."""

    def cause_ended(self, alarm: Alarm) -> None:
        self.bits &= ~self.mask_of(alarm)


@fault("error-register-has-own-bits")
class OwnErrorBits(ErrorRegister):
    """Numbers the bits of the error register from the other end."""

    def mask_of(self, alarm: Alarm) -> int:
        return 1 << 31 - alarm.bit


@fault("alarm-monitor-watches-register")
class WatchesRegister(AlarmMonitor):
    """Has its alarm monitors watch the alarm registers, and not the descriptors."""

    def read_monitored_value(self) -> Data:
        return attribute_reference(self.meter.objects[f"alarm-register-{self.facts['number']}"].spec.value)


@fault("push-takes-billing-data-only")
class BillingDataOnly(PushSetup):
    """Takes any object list, and pushes null-data for all but energy, identity and alarm descriptors."""

    def value_of(self, column: Column) -> Data:
        name = self.meter.locate(column.attribute)[0].spec.name
        known = column.attribute.obis[3] == _ENERGY or name.startswith(("device-name", "clock", "alarm-descriptor"))
        return super().value_of(column) if known else NULL
