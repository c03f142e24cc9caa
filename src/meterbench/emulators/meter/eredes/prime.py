"""The PRIME module: its resets, its injection phase, its version and its parameters."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.eredes.scripts import BuiltInScripts
from meterbench.emulators.meter.objects import Component, CosemObject, Denied, Event
from meterbench.emulators.meter.session import LOCAL
from meterbench.protocols.dlms.data import Data, DataType, WrongType, enum
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.services import AccessResult

_MODES_WITH_PLC = (0, 1)
_PHASES = (1, 2, 3)
_PRIME_136 = 1
CENELEC_A = "10000000"
# A phase with less than this cannot carry the signal.
_LIVE_VOLTS = 100


@behaviour("plc-watchdog")
class PlcWatchdog(Component):
    """R075. It counts from the time of the last remote communication, or from its own last reset."""

    def start(self) -> None:
        self.since = self.meter.clock.now()

    def hear(self, event: Event) -> None:
        if self.restarts_count(event):
            self.since = self.meter.time
            self.meter.reschedule(self)

    def restarts_count(self, event: Event) -> bool:
        return event.name == "remote-communication-end"

    def silence(self) -> float:
        return float(self.facts["silence"])

    def next_due(self, after: float) -> float:
        return max(self.since + self.silence(), after + 1)

    def when_due(self) -> None:
        self.since = self.meter.time
        if self.is_armed():
            self.reset_module("plc-automatic-reset")

    def is_armed(self) -> bool:
        return self.meter.objects["remote-mode"].get("value").integer in _MODES_WITH_PLC

    def reset_module(self, event: str) -> None:
        self.meter.emit(event)


@behaviour("plc-reset")
class PlcReset(BuiltInScripts):
    """R076."""

    def run(self, number: int) -> None:
        if not self.is_offered():
            raise Denied(AccessResult.READ_WRITE_DENIED)
        for module in self.meter.every(PlcWatchdog):
            module.reset_module("plc-local-reset")

    def is_offered(self) -> bool:
        return self.meter.session is not None and self.meter.session.port == LOCAL


@behaviour("injection-phase")
class InjectionPhase(CosemObject):
    """R077. In automatic mode the signal stays where it is until that phase fails."""

    def start(self) -> None:
        self.phase = _PHASES[0]

    def read_value(self) -> Data:
        return enum(self.phase)

    def hear(self, event: Event) -> None:
        if event.name in ("stimulus", "injection-switched", "injection-mode-changed"):
            self.phase = self.choose(self.meter.objects["injection-mode"].get("value").integer)

    def choose(self, mode: int) -> int:
        if not self.meter.objects["three-phase-injection"].get("value").value:
            return _PHASES[0]
        return mode or next(filter(self.is_live, (self.phase, *_PHASES)), self.phase)

    def is_live(self, phase: int) -> bool:
        volts = self.meter.level(f"voltage-l{phase}")
        return self.meter.state_of(f"voltage-l{phase}") == "on" if volts is None else volts >= _LIVE_VOLTS


@behaviour("prime-parameter")
class PrimeParameter(CosemObject):
    def write_value(self, value: Data) -> None:
        if value.shape != self.stored["value"].shape:
            raise Denied(AccessResult.TYPE_UNMATCHED)
        self.stored["value"] = value


@behaviour("prime-active-channels")
class ActiveChannels(CosemObject):
    """With no base node to find, the automatic search stays on channel 1, the only one of PRIME 1.3.6."""

    def read_value(self) -> Data:
        version, selection = (
            self.meter.objects[name].get("value") for name in ("prime-version", "prime-channel-selection")
        )
        chosen = version.integer != _PRIME_136 and "1" in selection.value
        return selection if chosen else Data(DataType.BIT_STRING, CENELEC_A)


@behaviour("prime-version-scripts")
class VersionScripts(BuiltInScripts):
    def run(self, number: int) -> None:
        version = self.meter.objects["prime-version"]
        if version.stored["value"].integer != number:
            version.stored["value"] = enum(number)
            self.meter.emit("prime-version-changed")


@behaviour("prime-version-schedule")
class VersionSchedule(CosemObject):
    """Annex C2.4: a time in the past activates at once."""

    def write_executed_script(self, value: Data) -> None:
        if not self._scripts.holds(value.members(2)[1].integer):
            raise Denied(AccessResult.OTHER_REASON)
        self.stored["executed_script"] = value

    def write_execution_time(self, value: Data) -> None:
        self.stored["execution_time"] = value
        if any(map(self.is_past, self.moments())):
            self.when_due()

    def is_past(self, moment: float) -> bool:
        return moment <= self.meter.time

    def moments(self) -> list[float]:
        moments = []
        for time, date in (each.members(2) for each in self.get("execution_time").items):
            try:
                when = DateTime.from_bytes(date.octets + time.octets + DateTime().to_bytes()[-3:])
                moments.append(when.instant(self.meter.zone))
            except WrongType:
                # With a wildcard it is no point in time.
                continue
        return moments

    def next_due(self, after: float) -> float | None:
        return min((each for each in self.moments() if each > after), default=None)

    def when_due(self) -> None:
        self._scripts.run(self.stored["executed_script"].items[1].integer)

    @property
    def _scripts(self) -> VersionScripts:
        return self.meter.find("prime-version-scripts", VersionScripts)
