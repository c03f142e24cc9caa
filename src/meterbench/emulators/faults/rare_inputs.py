"""Faults that only some inputs show, for the generated cases to find."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.application import ApplicationLayer, Sessions
from meterbench.emulators.meter.disconnector import Disconnector
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.objects import Denied
from meterbench.emulators.meter.profiles import Entry
from meterbench.emulators.meter.push import PushSetup
from meterbench.protocols.dlms import apdu
from meterbench.protocols.dlms.data import Data, DataType, boolean, long_unsigned
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.dlms.services import AccessResult, GetRequest, GetResponse, Selection

_ONE_HOUR = 3600


@fault("range-starts-a-period-early")
class RangeStartsEarly(LoadProfile):
    """Rounds the start of a range down to the capture period."""

    def within(self, moment: float, start: float, end: float) -> bool:
        return super().within(moment, start - start % self.period, end)


@fault("range-stops-at-24-entries")
class RangeIsCut(LoadProfile):
    """Gives the first 24 entries of a longer range, and no error."""

    def select(self, selection: Selection | None) -> tuple[list[Entry], list[int]]:
        entries, positions = super().select(selection)
        return entries[:24] if selection else entries, positions


@fault("setting-keeps-low-byte")
class KeepsLowByte(PushSetup):
    """Stores a push setting of two bytes in one."""

    def set(self, name: str, value: Data) -> None:
        super().set(name, long_unsigned(value.integer & 0xFF) if value.type is DataType.LONG_UNSIGNED else value)


@fault("refused-write-is-stored")
class StoresBeforeChecking(PushSetup):
    """Refuses a push delay of more than an hour, after it has stored it."""

    def set(self, name: str, value: Data) -> None:
        super().set(name, value)
        if value.type is DataType.LONG_UNSIGNED and value.integer > _ONE_HOUR:
            raise Denied(AccessResult.OTHER_REASON)


@fault("reconnection-is-always-direct")
class AlwaysDirect(Disconnector):
    """Closes the breaker on a remote reconnection, also in the modes that only make it ready."""

    def do_remote_reconnect(self, value: Data | None) -> None:
        self.move(ControlState.CONNECTED, "remote-connection")


@fault("mode-0-disconnects")
class DisconnectsInModeZero(Disconnector):
    """Obeys a remote disconnection in control mode 0."""

    def do_remote_disconnect(self, value: Data | None) -> None:
        self.move(ControlState.DISCONNECTED, "remote-disconnection")


@fault("output-is-on-when-ready")
class OutputOnWhenReady(Disconnector):
    """Reports output_state as true while the breaker is only ready for reconnection."""

    def read_output_state(self) -> Data:
        return boolean(self.state is not ControlState.DISCONNECTED)


@fault("damaged-request-repeats-a-reply")
class RepeatsReply(ApplicationLayer):
    """Keeps a request that it could not read, and answers the next one with the reply that it sent before."""

    stuck = False
    last_replies: tuple[bytes, ...] = ()

    def answer(self, sessions: Sessions, address: int, content: bytes) -> list[bytes]:
        if self.stuck:
            self.stuck = False
            return list(self.last_replies)
        replies = super().answer(sessions, address, content)
        self.stuck = bool(apdu.decode(content)[1])
        if not self.stuck:
            self.last_replies = tuple(replies)
        return replies


@fault("damaged-request-jams-reading")
class JamsReading(ApplicationLayer):
    """Answers each plain GET with a temporary failure from the first request on that it could not read."""

    jammed = False

    def answer(self, sessions: Sessions, address: int, content: bytes) -> list[bytes]:
        request, findings = apdu.decode(content)
        if self.jammed and isinstance(request, GetRequest):
            return [GetResponse(request.invoke, AccessResult.TEMPORARY_FAILURE).encode()]
        self.jammed |= bool(findings)
        return super().answer(sessions, address, content)
