"""The objects that watch a value and run scripts: limiter (class 71) and register monitor (class 21)."""

from functools import partial

from meterbench.emulators.meter.agenda import Timer
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Denied, Event
from meterbench.emulators.meter.persistence import Persistence
from meterbench.emulators.meter.scripts import run_script
from meterbench.protocols.dlms.data import Data, DataType, WrongType, boolean
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.references import attribute_reference, referenced_attribute
from meterbench.protocols.dlms.scripts import ScriptReference
from meterbench.protocols.dlms.services import AccessResult

# A meter measures once a second, so nothing follows a change sooner.
_MEASURING_SECONDS = 1
# An average moves with no event. It is sampled this often, for so long after the load or a setting has changed.
_SAMPLING_SECONDS, _SETTLING_SECONDS = 5, 3600
_INSTANTANEOUS = 7
_LOAD_STIMULI = ("load", "reactive-load", "current", "voltage", "neutral-current")


class Watcher(CosemObject):
    """Its facts, all optional: what it `monitors` ("object.attribute"), and the name of its `events`, in which
    "*" becomes "exceeded" or "ok". It rests until a stimulus or a SET gives it a reason to look."""

    def start(self) -> None:
        if "monitors" in self.facts:
            source, name = self.meter.resolve(self.facts["monitors"])
            self.stored["monitored_value"] = attribute_reference(source.spec.attribute(name))
        self._stirred: float | None = None
        self._sampler: Timer | None = None

    def hear(self, event: Event) -> None:
        load_changed = event.name == "stimulus" and event["stimulus"].startswith(_LOAD_STIMULI)
        supply_changed = self._stirred is not None and event.name in ("supply-switched", "power-up")
        if load_changed or supply_changed or (event.name == "written" and event["target"] is self):
            self.stir()
        elif event.name == "power-down":
            for each in self.conditions():
                each.interrupt()

    def stir(self) -> None:
        self._stirred = self.meter.elapsed
        self._sample()

    def conditions(self) -> list[Persistence]:
        raise NotImplementedError

    def compare(self, value: float) -> None:
        raise NotImplementedError

    def source(self) -> tuple[CosemObject, str]:
        return self.meter.locate(referenced_attribute(self.get("monitored_value")))

    def write_monitored_value(self, value: Data) -> None:
        try:
            source, name = self.meter.locate(referenced_attribute(value))
        except Denied as error:
            raise Denied(AccessResult.OTHER_REASON) from error
        if not isinstance(source.get(name).value, int | float):
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["monitored_value"] = value

    def cross(self, upwards: bool, actions: Data) -> None:
        self.report(upwards)
        self.run(ScriptReference.from_data(actions.members(2)[not upwards]))

    def report(self, upwards: bool) -> None:
        if "events" in self.facts:
            self.meter.emit(self.facts["events"].replace("*", "exceeded" if upwards else "ok"))

    def run(self, script: ScriptReference) -> None:
        run_script(self.meter, script)

    def _sample(self) -> None:
        if self._sampler:
            self._sampler.cancel()
        try:
            source, name = self.source()
        except Denied:
            return
        if self.meter.powered and isinstance(value := source.get(name).value, int | float):
            self.compare(value)
        settling = self._stirred is not None and self.meter.elapsed - self._stirred < _SETTLING_SECONDS
        if settling and source.spec.obis[3] != _INSTANTANEOUS:
            self._sampler = self.meter.after(_SAMPLING_SECONDS, self._sample)


@behaviour("register-monitor", classes=[21])
class RegisterMonitor(Watcher):
    def start(self) -> None:
        super().start()
        self._levels: dict[int, Persistence] = {}

    def conditions(self) -> list[Persistence]:
        return list(self._levels.values())

    def write_thresholds(self, value: Data) -> None:
        if not all(isinstance(each.value, int | float) for each in value.items):
            raise Denied(AccessResult.TYPE_UNMATCHED)
        self.stored["thresholds"] = value

    def compare(self, value: float) -> None:
        for index, threshold in enumerate(self.get("thresholds").items):
            level = self._levels.setdefault(index, Persistence(self.meter, partial(self._crossed, index)))
            level.follow(value > threshold.value, _MEASURING_SECONDS)

    def _crossed(self, index: int, upwards: bool) -> None:
        for actions in self.get("actions").items[index : index + 1]:
            self.cross(upwards, actions)


@behaviour("limiter", classes=[71])
class Limiter(Watcher):
    """A threshold of 0 limits nothing."""

    def start(self) -> None:
        super().start()
        self.excess = Persistence(self.meter, lambda upwards: self.cross(upwards, self.get("actions")))

    def conditions(self) -> list[Persistence]:
        return [self.excess]

    def compare(self, value: float) -> None:
        threshold = self.threshold()
        over = bool(threshold) and value > threshold
        self.excess.follow(over, max(self.duration(over), _MEASURING_SECONDS))

    def threshold(self) -> float:
        return float(self.read_threshold_active().value or 0)

    def duration(self, over: bool) -> float:
        return self.get("min_over_threshold_duration" if over else "min_under_threshold_duration").integer

    def takes_type(self, name: str, value: Data) -> bool:
        if not name.startswith("threshold_"):
            return super().takes_type(name, value)
        try:
            source, attribute = self.source()
        except Denied:
            return super().takes_type(name, value) and isinstance(value.value, int | float)
        return value.type in (self.get(name).type, source.get(attribute).type) and value.type is not DataType.NULL_DATA

    def read_threshold_active(self) -> Data:
        return self.get("threshold_emergency" if self.in_emergency() else "threshold_normal")

    def read_emergency_profile_active(self) -> Data:
        return boolean(self.in_emergency())

    def in_emergency(self) -> bool:
        span = self.emergency_span()
        return span is not None and span[0] <= self.meter.time < span[1]

    def emergency_span(self) -> tuple[float, float] | None:
        group, start, seconds = self.get("emergency_profile").members(3)
        if not seconds.integer or not self.belongs_to(group):
            return None
        try:
            begin = DateTime.from_data(start).instant(self.meter.zone)
        except (WrongType, OverflowError, ValueError):
            return None
        return begin, begin + seconds.integer

    def belongs_to(self, group: Data) -> bool:
        return group in self.get("emergency_profile_group_id_list").items

    def next_due(self, after: float) -> float | None:
        return next((moment for moment in self.emergency_span() or () if moment > after), None)

    def when_due(self) -> None:
        self.stir()
