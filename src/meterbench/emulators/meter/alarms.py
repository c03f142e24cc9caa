"""Alarm registers, descriptors and monitors, and the error register (IDIS 7.3.2)."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.idis.event_logs import code_if_supported
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.emulators.meter.scripts import run_script
from meterbench.protocols.dlms.data import Data, double_long_unsigned
from meterbench.protocols.dlms.references import attribute_reference
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.protocols.dlms.services import AccessResult
from meterbench.specs.alarms import ALARM_OF_CODE, ALARMS, Alarm
from meterbench.specs.idis_events import EVENTS


class AlarmBits(CosemObject):
    bits = 0

    @property
    def number(self) -> int:
        number: int = self.facts["number"]
        return number

    def read_value(self) -> Data:
        return double_long_unsigned(self.bits)


@behaviour("alarm-monitor")
class AlarmMonitor(CosemObject):
    """Unlike other register monitors it acts for each bit that rises, and not only when the value leaves 0."""

    def read_monitored_value(self) -> Data:
        return attribute_reference(self.meter.objects[f"alarm-descriptor-{self.facts['number']}"].spec.value)

    def act(self) -> None:
        for actions in self.get("actions").items:
            run_script(self.meter, ScriptReference.from_data(actions.items[0]))


@behaviour("alarm-descriptor")
class AlarmDescriptor(AlarmBits):
    def note(self, risen: int) -> None:
        new = risen & ~self.bits
        self.bits |= risen
        if self.triggers_push(new):
            self.meter.find(f"alarm-monitor-{self.number}", AlarmMonitor).act()

    def triggers_push(self, new: int) -> bool:
        return bool(new)

    def write_value(self, value: Data) -> None:
        self.bits &= ~value.integer


class EventFlags(AlarmBits):
    """Bits that events set. Its fact `cleared` is the event for a write of 0."""

    # The logs come first, so that a push finds the event in them.
    rank = AlarmBits.rank + 1

    def start(self) -> None:
        # The alarms whose cause exists, by the event that will end it.
        self.standing: dict[str, Alarm] = {}

    def hear(self, event: Event) -> None:
        if ended := self.standing.pop(event.name, None):
            self.cause_ended(ended)
        if (alarm := self.alarm_of(event.name)) and alarm.register == self.number:
            if until := EVENTS[event.name].until:
                self.standing[until] = alarm
            self.raise_alarms(self.mask_of(alarm))

    def alarm_of(self, event: str) -> Alarm | None:
        return ALARM_OF_CODE.get(code_if_supported(self.meter, event) or 0)

    def causes(self) -> int:
        """The bits whose cause exists now."""
        return sum({self.mask_of(alarm) for alarm in self.standing.values()})

    def cause_ended(self, alarm: Alarm) -> None:
        if "idis-alarms-reset-themselves" in self.meter.variants and alarm is not ALARMS["fraud-attempt"]:
            self.bits &= ~self.mask_of(alarm)

    def mask_of(self, alarm: Alarm) -> int:
        return alarm.mask

    def raise_alarms(self, bits: int) -> None:
        self.bits |= bits

    def write_value(self, value: Data) -> None:
        if value.integer:
            raise Denied(AccessResult.OTHER_REASON)
        self.bits = 0
        self.meter.emit(self.facts["cleared"])
        self.after_clearing()

    def after_clearing(self) -> None:
        self.raise_alarms(self.causes())


@behaviour("error-register")
class ErrorRegister(EventFlags):
    """It has no filter and no descriptor."""


@behaviour("alarm-register")
class AlarmRegister(EventFlags):
    @property
    def descriptor(self) -> AlarmDescriptor:
        return self.meter.find(f"alarm-descriptor-{self.number}", AlarmDescriptor)

    def wanted(self) -> int:
        return self.meter.objects[f"alarm-filter-{self.number}"].get("value").integer

    def raise_alarms(self, bits: int) -> None:
        risen = bits & self.wanted() & ~self.bits
        self.bits |= risen
        self.descriptor.note(risen)
