"""Defects of a secure meter, by which a scenario makes an order fail."""

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.associations import ClientAssociation
from meterbench.emulators.meter.objects import CosemObject, Denied
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.services import AccessResult
from meterbench.specs.dtc_security import BROADCAST, GENERAL, OPTICAL_PASSWORDS, TIMEOUTS


def _refuse_for(association: ClientAssociation, *clients: str) -> None:
    if association.facts.get("client") in clients:
        raise Denied(AccessResult.HARDWARE_FAULT)


@fault("general-password-fixed")
class FixedGeneralPassword(ClientAssociation):
    """Cannot store a new password for the general client."""

    def write_secret(self, value: Data) -> None:
        _refuse_for(self, GENERAL)
        super().write_secret(value)


@fault("broadcast-password-fixed")
class FixedBroadcastPassword(ClientAssociation):
    """Cannot store a new password for the broadcast client."""

    def write_secret(self, value: Data) -> None:
        _refuse_for(self, BROADCAST)
        super().write_secret(value)


@fault("optical-passwords-fixed")
class FixedOpticalPasswords(ClientAssociation):
    """Cannot store a new password for a client of the optical port."""

    def write_secret(self, value: Data) -> None:
        _refuse_for(self, *OPTICAL_PASSWORDS.values())
        super().write_secret(value)


@fault("session-timeouts-fixed")
class FixedTimeouts(CosemObject):
    """Refuses a new timeout for a secure client."""

    def set(self, name: str, value: Data) -> None:
        if self.spec.value in TIMEOUTS.values():
            raise Denied(AccessResult.HARDWARE_FAULT)
        super().set(name, value)


@fault("session-timeouts-not-stored")
class ForgetsTimeouts(CosemObject):
    """Takes a new timeout for a secure client, and keeps the old one."""

    def set(self, name: str, value: Data) -> None:
        if self.spec.value not in TIMEOUTS.values():
            super().set(name, value)
