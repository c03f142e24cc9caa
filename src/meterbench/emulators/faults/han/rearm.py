"""Faults of the rearm, and of the breaker behind it."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.disconnector import Disconnector
from meterbench.emulators.meter.han_port import HanPort, Rearm
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.modbus.rtu import ExceptionCode, RearmResult
from meterbench.specs.han import REARM

_MODES_WITH_MANUAL_DISCONNECTION = (1, 2, 5)


@fault("no-rearm-lock")
class NoLock(Rearm):
    """Rearms again at once, with no lock."""

    lock_seconds = 0


@fault("rearm-lock-10-seconds")
class ShortLock(Rearm):
    """Locks the rearm for 10 s."""

    lock_seconds = 10


@fault("rearm-lock-20-seconds")
class LongLock(Rearm):
    """Locks the rearm for 20 s."""

    lock_seconds = 20


@fault("refused-rearm-extends-lock")
class RefusalExtendsLock(Rearm):
    """Starts the lock again at each read that the lock refuses."""

    def perform(self) -> RearmResult:
        if self.locked():
            self.lock_start = self.meter.time
        return super().perform()


@fault("any-rearm-read-starts-lock")
class AnyReadStartsLock(Rearm):
    """Starts the lock at a read that failed, as if it had succeeded."""

    def perform(self) -> RearmResult:
        result = super().perform()
        if result is not RearmResult.OPERATION_UNAVAILABLE:
            self.lock_start = self.meter.time
        return result


@fault("rearm-checks-state-before-lock")
class StateBeforeLock(Rearm):
    """Answers "invalid operation" inside the lock when the breaker is not ready."""

    def locked(self) -> bool:
        return self.ready() and super().locked()


@fault("rearm-in-any-state")
class AnyState(Rearm):
    """Rearms whatever the breaker's state, even after a remote disconnection."""

    def ready(self) -> bool:
        return True


@fault("rearm-leaves-breaker-open")
class LeavesOpen(Rearm):
    """Reports success and does not close the breaker."""

    def close_breaker(self) -> bool:
        return True


@fault("rearm-hides-jammed-breaker")
class HidesJam(Rearm):
    """Reports success without looking whether the breaker moved."""

    def close_breaker(self) -> bool:
        super().close_breaker()
        return True


@fault("rearm-needs-manual-disconnection-mode")
class NeedsManualMode(Rearm):
    """Rearms only in the control modes that also allow a manual disconnection."""

    def ready(self) -> bool:
        return self.breaker.mode in _MODES_WITH_MANUAL_DISCONNECTION and super().ready()


@fault("rearm-on-transformer-meter")
class OnTransformerMeter(Rearm):
    """Has the rearm register on a current-transformer meter too."""

    def exists(self) -> bool:
        return True


@fault("refused-rearm-is-logged")
class RefusalLogged(Rearm):
    """Logs the rearm event for a read that did not rearm."""

    def perform(self) -> RearmResult:
        result = super().perform()
        if result is not RearmResult.SUCCESS:
            self.meter.emit("han-manual-connection")
        return result


@fault("rearm-logged-as-remote")
class LoggedAsRemote(Disconnector):
    """Logs a HAN rearm as a remote connection."""

    def move(self, state: ControlState, event: str) -> None:
        super().move(state, event.replace("han-manual", "remote"))


@fault("rearm-ignores-access-profile")
class IgnoresAccessProfile(HanPort):
    """Does not apply the access profile to the rearm register."""

    def enabled(self, address: int) -> bool:
        return address == REARM.address or super().enabled(address)


@fault("denied-rearm-still-closes")
class DeniedStillCloses(HanPort):
    """Rearms first, and then finds that the access profile denies the read."""

    def refusal(self, address: int) -> ExceptionCode | None:
        refusal = super().refusal(address)
        if address == REARM.address and refusal is ExceptionCode.ACCESS_DENIED:
            self.rearm.perform()
        return refusal


@fault("rearm-on-btn-meter")
class OnBtnMeter(Rearm):
    """Has the rearm register of BTE meters on a BTN meter too."""

    def exists(self) -> bool:
        return self.meter.options.get("connection") != "transformer"
