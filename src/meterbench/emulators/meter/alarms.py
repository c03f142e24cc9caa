"""Alarm registers and descriptors (IDIS 7.3.2)."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.emulators.meter.push import PushSetup
from meterbench.protocols.dlms.data import Data, double_long_unsigned
from meterbench.protocols.dlms.services import AccessResult
from meterbench.specs.alarms import ALARMS, Alarm


class AlarmBits(CosemObject):
    bits = 0

    @property
    def number(self) -> int:
        return int(self.spec.name[-1])

    def read_value(self) -> Data:
        return double_long_unsigned(self.bits)


@behaviour("alarm-descriptor")
class AlarmDescriptor(AlarmBits):
    def note(self, risen: int) -> None:
        new = risen & ~self.bits
        self.bits |= risen
        if self.triggers_push(new):
            self.meter.find("push-on-alarm", PushSetup).trigger()

    def triggers_push(self, new: int) -> bool:
        return bool(new)

    def write_value(self, value: Data) -> None:
        self.bits &= ~value.integer


@behaviour("alarm-register")
class AlarmRegister(AlarmBits):
    known_causes = 0

    @property
    def descriptor(self) -> AlarmDescriptor:
        return self.meter.find(f"alarm-descriptor-{self.number}", AlarmDescriptor)

    def causes(self) -> int:
        """The bits whose cause exists now."""
        supported = self.meter.options.get("alarms")
        alarms = [ALARMS[name] for name in supported] if isinstance(supported, list) else []
        active = [each for each in alarms if self.meter.world.get(each.stimulus) == each.state]
        return sum(self.mask_of(alarm) for alarm in active if alarm.register == self.number)

    def mask_of(self, alarm: Alarm) -> int:
        return alarm.mask

    def wanted(self) -> int:
        return self.meter.objects[f"alarm-filter-{self.number}"].get("value").integer

    def hear(self, event: Event) -> None:
        if event.name == "stimulus":
            before, self.known_causes = self.known_causes, self.causes()
            self.causes_changed(before)

    def causes_changed(self, before: int) -> None:
        self.raise_alarms(self.causes() & ~before)

    def raise_alarms(self, bits: int) -> None:
        risen = bits & self.wanted() & ~self.bits
        self.bits |= risen
        self.descriptor.note(risen)

    def write_value(self, value: Data) -> None:
        if value.integer:
            raise Denied(AccessResult.OTHER_REASON)
        self.bits = 0
        self.after_clearing()

    def after_clearing(self) -> None:
        self.raise_alarms(self.causes())
