"""Mistakes in the objects, the clients and the ports."""

from dataclasses import replace

from meterbench.emulators.faults.missing_objects import lacking
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.admission import Admission
from meterbench.emulators.meter.application import ApplicationLayer
from meterbench.emulators.meter.associations import ClientAssociation
from meterbench.emulators.meter.energa.han import UsbStatus
from meterbench.emulators.meter.energa.ports import LoginCounters, PortMatrix
from meterbench.emulators.meter.energa.profiles import MeterReset
from meterbench.emulators.meter.identity import SerialNumber
from meterbench.emulators.meter.message_queue import MessageQueue
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.emulators.meter.profiles import Profile
from meterbench.emulators.meter.registers import Register
from meterbench.emulators.meter.security_setup import ReceiveCounter, SecuritySetup
from meterbench.protocols.dlms.data import (
    Data,
    array,
    double_long_unsigned,
    enum,
    long_unsigned,
    octet_string,
    unsigned,
)
from meterbench.protocols.dlms.initiate import Conformance, InitiateRequest, InitiateResponse
from meterbench.protocols.dlms.scripts import ScriptAction
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.services import AccessResult, Selection

lacking("energa-lacks-queues", "*-queue", "Has none of the message queues.")
lacking("energa-lacks-modem-object", "modem", "Lacks the object of the 3GPP modem.")


@fault("energa-serial-number-too-long")
class SerialNumberTooLong(SerialNumber):
    """Pads the serial number to 20 characters."""

    def read_value(self) -> Data:
        return octet_string(super().read_value().octets.ljust(20))


@fault("energa-queue-size-as-long-unsigned")
class QueueSizeAsLongUnsigned(MessageQueue):
    """Sends a queue's size as long-unsigned."""

    def read_buffer_size(self) -> Data:
        return long_unsigned(self.size)


@fault("energa-signal-strength-unsigned")
class SignalStrengthUnsigned(CosemObject):
    """Sends the modem's signal strength without its sign."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        return unsigned(abs(value.integer)) if name == "signal_strength" else value


@fault("energa-delay-in-minutes")
class DelayInMinutes(Register):
    """Shows the reconnection delay in minutes."""

    def get(self, name: str, selection: Selection | None = None) -> Data:
        value = super().get(name, selection)
        return (
            Data(value.type, value.integer // 60)
            if (self.spec.name, name) == ("reconnection-delay", "value")
            else value
        )


@fault("energa-columns-lack-the-last")
class ColumnsLackTheLast(Profile):
    """Leaves the last column out of each profile's capture objects."""

    def read_capture_objects(self) -> Data:
        return array(super().read_capture_objects().items[:-1])


@fault("energa-display-of-16-items")
class DisplayOf16Items(Profile):
    """Takes no more than 16 items for a display list."""

    def write_capture_objects(self, value: Data) -> None:
        if len(value.items) > 16:
            raise Denied(AccessResult.OTHER_REASON)
        super().write_capture_objects(value)


@fault("energa-reset-keeps-settings")
class ResetKeepsSettings(MeterReset):
    """Empties the profiles at a reset, and leaves the parameters."""

    def restore_defaults(self, target: CosemObject) -> None:
        return


@fault("energa-reset-keeps-profiles")
class ResetKeepsProfiles(MeterReset):
    """Restores the parameters at a reset, and leaves the profiles."""

    def perform(self, action: ScriptAction) -> None:
        return


@fault("energa-no-selective-access")
class NoSelectiveAccess(ApplicationLayer):
    """Grants no client selective access."""

    def initiate_response(self, name: str, proposed: InitiateRequest) -> InitiateResponse:
        granted = super().initiate_response(name, proposed)
        return replace(granted, conformance=granted.conformance & ~Conformance.SELECTIVE_ACCESS)


@fault("energa-associations-show-the-reader")
class AssociationsShowTheReader(ClientAssociation):
    """Shows the current association in each association object."""

    def read_associated_partners_id(self) -> Data:
        return (
            self.meter.find("association", ClientAssociation).get("associated_partners_id")
            if "client" in self.facts
            else super().read_associated_partners_id()
        )


@fault("energa-password-start-unchecked")
class PasswordStartUnchecked(Admission):
    """Compares a password from its second character on."""

    def is_password(self, given: bytes, password: bytes) -> bool:
        return given[1:] == password[1:]


@fault("energa-every-client-on-every-port")
class EveryClientOnEveryPort(PortMatrix):
    """Serves each client on each port that is open."""

    def admits(self, client: str, port: str) -> bool:
        return self.is_open(port)


@fault("energa-usb-mode-ignored")
class UsbModeIgnored(PortMatrix):
    """Keeps the USB port working in every mode."""

    def is_open(self, port: str) -> bool:
        return True


@fault("energa-usb-status-stale")
class UsbStatusStale(UsbStatus):
    """Shows the USB device that it found when it started."""

    def device(self) -> str:
        return "supported"


@fault("energa-new-password-not-used")
class NewPasswordNotUsed(ClientAssociation):
    """Takes a new password, and goes on with the old one."""

    def write_secret(self, value: Data) -> None:
        self.meter.emit("password-changed", client=self.session.name)


@fault("energa-logins-counted-on-every-port")
class LoginsCountedOnEveryPort(LoginCounters):
    """Adds each login to the counters of all ports."""

    def count_success(self, port: str) -> None:
        for each in ("plc", "3gpp", "usb", "ethernet"):
            super().count_success(each)


@fault("energa-failures-count-as-logins")
class FailuresCountAsLogins(LoginCounters):
    """Counts a login before it has checked the password."""

    def count_failure(self, port: str) -> None:
        super().count_failure(port)
        self.count_success(port)


@fault("energa-every-failed-login-logged")
class EveryFailedLoginLogged(LoginCounters):
    """Logs the limit of failed logins whatever the threshold."""

    def is_at_limit(self, failures: float, threshold: float) -> bool:
        return True


@fault("energa-register-reset-does-nothing")
class RegisterResetDoesNothing(Register):
    """Confirms the reset of a count, and keeps it."""

    def do_reset(self, value: Data | None) -> None:
        return


@fault("energa-security-suite-1")
class SecuritySuite1(SecuritySetup):
    """Shows the security suite as 1."""

    def read_security_suite(self) -> Data:
        return enum(1)


@fault("energa-one-frame-counter")
class OneFrameCounter(ReceiveCounter):
    """Shows the highest frame counter for every client."""

    def read_value(self) -> Data:
        return double_long_unsigned(max(self.meter.security.received.values(), default=0))


@fault("energa-policy-not-applied")
class PolicyNotApplied(SecuritySetup):
    """Confirms another client's new policy, and keeps the old one."""

    def activate(self, protection: Protection) -> None:
        if "management" in self.owners:
            super().activate(protection)
