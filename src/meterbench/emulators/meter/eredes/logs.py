"""Event logs behind their filters, and the alarm and error registers."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.event_logs import EventLog
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.protocols.dlms.data import Data, array, double_long_unsigned, octet_string
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.profile import Column
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.dlms.typed_values import typed
from meterbench.specs.object_model import object_model

_MASK_BYTES = 32
_LOGGED, _SPONTANEOUS = 0, 1


@behaviour("event-filter")
class EventFilter(CosemObject):
    """Two masks with a bit for each code, from the top bit of the first byte. All is logged, and nothing sent."""

    def start(self) -> None:
        self.stored["value"] = array([octet_string(b"\xff" * _MASK_BYTES), octet_string(bytes(_MASK_BYTES))])

    def write_value(self, value: Data) -> None:
        if [len(mask.octets) for mask in value.items] != [_MASK_BYTES] * 2:
            raise Denied(AccessResult.TYPE_UNMATCHED)
        self.stored["value"] = value

    def logs(self, code: int) -> bool:
        return self._is_set(_LOGGED, code)

    def sends(self, code: int) -> bool:
        return self._is_set(_SPONTANEOUS, code)

    def _is_set(self, mask: int, code: int) -> bool:
        return bool(self.stored["value"].items[mask].octets[code // 8] & 0x80 >> code % 8)


@behaviour("filtered-log")
class FilteredLog(EventLog):
    """Emits `spontaneous-event` (`log`, `code`) for an event that its filter marks so."""

    def record(self, code: int) -> None:
        masks = self.meter.find(self.facts["filter"], EventFilter)
        if masks.logs(code):
            super().record(code)
        if masks.sends(code):
            self.meter.emit("spontaneous-event", log=self, code=code)


@behaviour("former-time")
class FormerTime(CosemObject):
    """What the clock showed before it was last set."""

    def hear(self, event: Event) -> None:
        if event.name == "clock-set":
            self.stored["value"] = DateTime.at(event["old"], self.meter.zone).to_data()
            self.meter.emit("clock-synchronized")


@behaviour("latched-flags")
class LatchedFlags(CosemObject):
    """An event of the fact `bits` sets its bit, if the object named by `filter` lets it, until the reset."""

    def hear(self, event: Event) -> None:
        if (bit := self.bit_of(event)) is not None:
            enabled = self.meter.objects[self.facts["filter"]].get("value").integer
            self.stored["value"] = double_long_unsigned(self.stored["value"].integer | 1 << bit & enabled)

    def bit_of(self, event: Event) -> int | None:
        bit: int | None = self.facts.get("bits", {}).get(event.name)
        return bit

    def do_reset(self, value: Data | None) -> None:
        self.stored["value"] = double_long_unsigned(0)


@behaviour("eredes-breaker-log")
class BreakerLog(FilteredLog):
    """R085: where the meter lacks the object of a column, a constant zero stands in for it."""

    def start(self) -> None:
        super().start()
        for name, zero in self.facts["or_zero"].items():
            source = self.meter.objects.get(name) or self.stand_in(name, typed("any", zero))
            self.sources.append((source, "value"))
            self.columns.append(Column(source.spec.value))

    def stand_in(self, name: str, zero: Data) -> CosemObject:
        absent = CosemObject(self.meter, object_model("eredes")[name])
        absent.stored["value"] = zero
        return absent
