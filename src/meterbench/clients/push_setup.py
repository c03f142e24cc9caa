"""Points one of a meter's push setups at the bench, triggers it, and reads what it sends."""

from collections.abc import Sequence
from datetime import timedelta

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.push import Push, PushListener
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data, array, integer, long_unsigned, unsigned
from meterbench.protocols.dlms.profile import Column, read_columns
from meterbench.protocols.dlms.recurrence import Recurrence, execution_times
from meterbench.protocols.dlms.security import Ciphered, Keys
from meterbench.protocols.dlms.services import DataNotification
from meterbench.specs.obis import Attribute
from meterbench.specs.object_model import ObjectSpec
from meterbench.specs.vocabulary import Change

# Enough for the write to arrive before the time that it names.
_LEAD_SECONDS = 10


class PushClient:
    """It needs @changes:settings, and all that it writes is put back. `keys` open the pushes."""

    def __init__(
        self, meter: Meter, spec: ObjectSpec, listener: PushListener, clock: Clock, scheduler: ObjectSpec | None = None
    ) -> None:
        self.meter, self.spec, self.listener, self.scheduler = meter, spec, listener, scheduler
        self.keys: Keys | None = meter.clients["management"].keys
        # On the bench's clock: when the last trigger was given, or falls due.
        self.triggered = clock.now()
        self._clock = clock
        self._carried: Sequence[Column] = ()

    def change(self, name: str, value: Data) -> None:
        self.meter.change(self.spec.attribute(name), value)

    def aim(self) -> None:
        """At the listener, to be sent at once."""
        self.send_at_once()
        self.change("send_destination_and_method", self.listener.destination)
        self._carried = read_columns(self.meter.get(self.spec.attribute("push_object_list")))

    def send_at_once(self) -> None:
        """And only once, and by no schedule."""
        if self.scheduler:
            self.meter.change(self.scheduler.attribute("execution_time"), array([]))
        self.change("communication_window", array([]))
        self.change("randomisation_start_interval", long_unsigned(0))
        self.change("number_of_retries", unsigned(0))

    def carry(self, attributes: Sequence[Attribute]) -> None:
        self._carried = [Column(attribute) for attribute in attributes]
        self.change("push_object_list", array(column.to_data() for column in self._carried))

    def trigger(self) -> None:
        """By the push method, or by the scheduler if the client may not invoke that."""
        self.triggered = self._clock.now()
        try:
            self.meter.invoke(self.spec.method("push"), integer(0), Change.SETTINGS)
        except Refused:
            if self.scheduler is None:
                raise
            self.schedule(_LEAD_SECONDS)
            self._clock.sleep_until(self.triggered)

    def schedule(self, *seconds_ahead: int) -> None:
        assert self.scheduler is not None
        wall, read_at = self.meter.time().wall, self._clock.now()
        times = execution_times(*(Recurrence.once(wall + timedelta(seconds=each)) for each in seconds_ahead))
        self.meter.change(self.scheduler.attribute("execution_time"), times)
        self.triggered = read_at + seconds_ahead[0]

    def notification(self, push: Push) -> DataNotification:
        if isinstance(push.message, Ciphered) and self.keys is None:
            raise Refused("the push is ciphered, and the lab has no keys for it", push.evidence)
        return push.notification(self.keys)

    def values(self, push: Push) -> dict[Attribute, Data]:
        """By the push object list."""
        values = self.notification(push).value.members(len(self._carried))
        return {column.attribute: value for column, value in zip(self._carried, values, strict=True)}
