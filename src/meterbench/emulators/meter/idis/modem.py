"""The mobile modem inside an IDIS meter: how it comes up, and whose calls it answers."""

import re

from meterbench.emulators.meter.agenda import Timer
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, CosemObject, Event
from meterbench.protocols.dlms.connectivity import DEDICATED_LINE, CallType, read_allowed_callers
from meterbench.protocols.dlms.windows import read_windows
from meterbench.protocols.sms import same_number

_STIMULI = ("sim-card", "mobile-network", "modem")
_RESTARTS = {"software-reset": "modem-software-reset", "hardware-reset": "modem-hardware-reset"}
_KNOWN_COMMANDS = re.compile(rb"AT([EVQZH]\d?|&[FCD]\d?|S\d+=\d+|\+(CMEE|CLIP|CMGF|CREG|CGREG)=\d)*\s*", re.IGNORECASE)
_LIMITED_MODES = (1, 2)


@behaviour("meter-modem")
class MeterModem(Component):
    """Its fact `access_point` is the only one that the network knows. Settings take effect when it starts."""

    # It is up before auto connect asks.
    rank = 40
    registered = carries_ip = True

    def hear(self, event: Event) -> None:
        if event.name == "power-up":
            self.bring_up()
        elif event.name == "stimulus" and event["stimulus"] in _STIMULI and self.meter.powered:
            self._follow(event["state"], event["before"])
            self.meter.emit("modem-changed")

    def report(self, event: str) -> None:
        self.meter.emit(event)

    def bring_up(self) -> None:
        state = self.meter.state_of
        self.registered = self.carries_ip = False
        if state("modem") == "silent":
            self.report("modem-initialization-failure")
            return
        commands = self.meter.objects["modem-configuration"].get("initialization_string").items
        if not all(_KNOWN_COMMANDS.fullmatch(each.items[0].octets) for each in commands):
            self.report("modem-user-initialization-failure")
        if state("modem") == "garbled":
            self.report("modem-diagnostic-failure")
        self.report("sim-ok" if state("sim-card") == "inserted" else "sim-failure")
        if state("sim-card") == "inserted":
            self._register(state("mobile-network"))

    def _register(self, network: str) -> None:
        if network in ("weak", "absent"):
            self.report("signal-quality-low")
        self.registered = network != "absent"
        if network in ("absent", "without-gprs"):
            self.report("gprs-registration-failure" if self.registered else "gsm-registration-failure")
        elif self.meter.objects["gprs-setup"].get("apn").octets != self.facts["access_point"].encode():
            self.report("pdp-context-failure")
        else:
            self.carries_ip = True

    def _follow(self, state: str, before: str) -> None:
        if state == "dialling":
            self.report("gsm-outgoing-connection")
        elif before == "dialling":
            self.report("gsm-hang-up")
        elif before not in _RESTARTS:
            if state in _RESTARTS:
                self.report(_RESTARTS[state])
                self.carries_ip = False
                self.meter.emit("modem-changed")
            self.bring_up()


@behaviour("idis-auto-answer")
class AutoAnswer(CosemObject):
    _calls = 0
    in_call = False

    def call_types(self, number: str) -> set[CallType]:
        listed = read_allowed_callers(self.get("list_of_allowed_callers"))
        return {kind for caller, kind in listed if same_number(caller, number)}

    def trusts_messages_of(self, number: str) -> bool:
        return CallType.WAKE_UP in self.call_types(number)

    def ring(self, number: str) -> bool:
        """Whether it answers."""
        kinds = self.call_types(number)
        if CallType.WAKE_UP in kinds:
            self.wake_up()
        if not self.answers(kinds) or not self._has_calls_left():
            return False
        self.in_call = True
        self._modem.report("gsm-incoming-connection")
        return True

    def answers(self, kinds: set[CallType]) -> bool:
        return CallType.DATA_CALL in kinds

    def wake_up(self) -> None:
        self.meter.emit("wake-up")

    def hang_up(self) -> None:
        if self.in_call:
            self.in_call = False
            self._modem.report("gsm-hang-up")

    def hear(self, event: Event) -> None:
        if event.name == "power-down":
            self.in_call = False
        elif event.name == "written" and event["target"] is self:
            self._calls = 0

    @property
    def _modem(self) -> MeterModem:
        return self.meter.every(MeterModem)[0]

    def _has_calls_left(self) -> bool:
        """On a shared line it takes so many calls in its listening window, and any number outside it."""
        mode, limit = self.get("mode").integer, self.get("number_of_calls").integer
        if mode not in _LIMITED_MODES:
            return mode == DEDICATED_LINE
        windows = read_windows(self.get("listening_window"))
        listening = any(window.is_open(self.meter.time, self.meter.zone) for window in windows)
        self._calls = self._calls + 1 if listening else 0
        if 0 < limit < self._calls:
            self._modem.report("too-many-calls")
            return False
        return True


@behaviour("connection-watch")
class ConnectionWatch(Component):
    """Notes when no remote message has come for the declared time."""

    _timer: Timer | None = None

    def hear(self, event: Event) -> None:
        if event.name == "remote-communication-start" and self._timer is None:
            self._check()

    def _check(self) -> None:
        period = float(str(self.meter.options["no-connection-seconds"]))
        remaining = self.meter.application.last_remote_traffic + period - self.meter.elapsed
        self._timer = self.meter.after(remaining, self._check) if remaining > 0.001 else None
        if self._timer is None:
            self.timed_out()

    def timed_out(self) -> None:
        self.meter.emit("no-connection-timeout")
