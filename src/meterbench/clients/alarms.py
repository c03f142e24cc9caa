"""The head end's side of IDIS alarm reporting."""

from collections.abc import Sequence
from typing import Literal

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.push import Push, PushListener
from meterbench.clients.safety.remedies import Lasting
from meterbench.protocols.dlms.data import Data, array, double_long_unsigned, integer, long_unsigned
from meterbench.protocols.dlms.profile import Column, read_columns
from meterbench.specs.alarms import ALARM_REGISTERS, Alarm
from meterbench.specs.obis import Attribute
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import Unreachable

_OBJECTS = object_model("idis")
_PUSH = _OBJECTS["push-on-alarm"]
_ALL_BITS = 0xFFFFFFFF
Part = Literal["register", "descriptor", "filter"]


def _attribute(part: Part, number: int) -> Attribute:
    return _OBJECTS[f"alarm-{part}-{number}"].value


class AlarmClient:
    def __init__(self, meter: Meter, listener: PushListener) -> None:
        """Points the meter's push on alarm at the listener, to be sent at once and with both descriptors."""
        self.meter, self.listener = meter, listener
        self.watched: Sequence[Alarm] = ()
        self._pushed = list(read_columns(meter.get(_PUSH.attribute("push_object_list"))))
        descriptors = [Column(_attribute("descriptor", number)) for number in ALARM_REGISTERS]
        self._pushed += [column for column in descriptors if column not in self._pushed]
        meter.change(_PUSH.attribute("push_object_list"), array(column.to_data() for column in self._pushed))
        meter.change(_PUSH.attribute("send_destination_and_method"), listener.destination)
        meter.change(_PUSH.attribute("communication_window"), array([]))
        meter.change(_PUSH.attribute("randomisation_start_interval"), long_unsigned(0))

    def also_push(self, attributes: Sequence[Attribute]) -> None:
        self._pushed += [Column(each) for each in attributes if Column(each) not in self._pushed]
        self.meter.change(_PUSH.attribute("push_object_list"), array(column.to_data() for column in self._pushed))

    def let_all_through(self) -> None:
        self.watch_only(())
        for number in ALARM_REGISTERS:
            self.meter.change(_attribute("filter", number), double_long_unsigned(_ALL_BITS))

    def watch_only(self, alarms: Sequence[Alarm]) -> None:
        """Filter out every other alarm, and start from clear registers and descriptors."""
        self.watched = alarms
        for number in ALARM_REGISTERS:
            wanted = sum(alarm.mask for alarm in alarms if alarm.register == number)
            self.meter.change(_attribute("filter", number), double_long_unsigned(wanted))
            if earlier := self.read("register", number) | self.read("descriptor", number):
                self.meter.changes.cannot_undo(f"alarms 0x{earlier:08X} of register {number} were cleared")
        self.meter.changes.on_undo("the alarms that the case raised", self._clear, Lasting())
        self._clear()
        if standing := [alarm.name for alarm in alarms if self.read("register", alarm.register) & alarm.mask]:
            raise Refused(f"{', '.join(standing)} stays set before any stimulus", self.meter.last_exchange)
        self.listener.discard()

    def require_path(self, timeout: float) -> None:
        """That no push came says nothing until one has, so the meter is asked for one."""
        if not self.listener.pushes:
            self.meter.invoke(_PUSH.method("push"), integer(0), Change.SETTINGS)
            if self.listener.take(timeout) is None:
                raise Unreachable(self.listener.address, "even a push that was asked for did not come")

    def read(self, part: Part, number: int) -> int:
        return self.meter.get(_attribute(part, number)).integer

    def acknowledge(self, number: int, bits: int) -> None:
        self.meter.set(_attribute("descriptor", number), double_long_unsigned(bits), Change.DATA)

    def reset_register(self, number: int) -> None:
        """7.3.2.1.3 has the head end read the register first."""
        self.read("register", number)
        self.meter.set(_attribute("register", number), double_long_unsigned(0), Change.DATA)

    def value_in(self, push: Push, attribute: Attribute) -> Data:
        values = push.notification(self.meter.clients["management"].keys).value.members(len(self._pushed))
        return values[self._pushed.index(Column(attribute))]

    def descriptor_in(self, push: Push, number: int) -> int:
        return self.value_in(push, _attribute("descriptor", number)).integer

    def _clear(self) -> None:
        for number in ALARM_REGISTERS:
            self.reset_register(number)
            self.acknowledge(number, self.read("descriptor", number))
