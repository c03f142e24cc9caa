"""Policies that differ by direction, frame counters that roll over, and the current client's security setup."""

from dataclasses import replace

from meterbench.clients.association import Credentials
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, CosemObject, Denied
from meterbench.emulators.meter.security import SecurityContext
from meterbench.emulators.meter.security_setup import SecuritySetup
from meterbench.emulators.meter.session import DedicatedKey
from meterbench.protocols.dlms.data import NULL, Data, DataType, enum
from meterbench.protocols.dlms.security import Protection
from meterbench.protocols.dlms.security_setup import KeyId, policy_value
from meterbench.protocols.dlms.services import AccessResult, Selection
from meterbench.specs.obis import Obis

_HIGHEST_COUNTER = 0xFFFFFFFF
_REQUEST_SHIFT, _RESPONSE_SHIFT = 2, 5
_USED_BITS = policy_value(Protection.AUTHENTICATED_ENCRYPTED, 1)


class RollingContext(SecurityContext):
    def __init__(self, title: bytes, rolls_over: bool) -> None:
        super().__init__(title)
        self._rolls_over = rolls_over
        # By security setup, what its responses have beyond the protection of the request.
        self.response_protection: dict[Obis | None, Protection] = {}

    def check_counter(self, counter: int, last: int) -> None:
        if not (self._rolls_over and last == _HIGHEST_COUNTER):
            super().check_counter(counter, last)

    def protect(
        self, plain: bytes, client: Credentials, general: bool = False, dedicated: DedicatedKey | None = None
    ) -> bytes:
        added = self.response_protection.get(client.security_setup, Protection.NONE)
        return super().protect(plain, replace(client, protection=client.protection | added), general, dedicated)


@behaviour("rolling-counters")
class RollingCounters(Component):
    rank = 0

    def start(self) -> None:
        rolls_over = "holley-refuses-falling-counter" not in self.meter.variants
        self.meter.security = RollingContext(self.meter.security.title, rolls_over)


@behaviour("holley-security-setup")
class DirectedSetup(SecuritySetup):
    """Its policy is any combination of the four bits. It emits `management-encryption-key-changed` and the like."""

    def start(self) -> None:
        super().start()
        self.policy = policy_value(self.protection, 1)

    def read_security_policy(self) -> Data:
        return enum(self.policy)

    def do_security_activate(self, value: Data | None) -> None:
        wanted = (value or NULL).of(DataType.ENUM).integer
        if wanted & ~_USED_BITS or not self.takes_policy(wanted):
            raise Denied(AccessResult.OTHER_REASON)
        self.policy = wanted
        self.activate(_protection(wanted >> _REQUEST_SHIFT))
        self.protect_responses(_protection(wanted >> _RESPONSE_SHIFT))

    def takes_policy(self, wanted: int) -> bool:
        return self.may_become(_protection(wanted >> _REQUEST_SHIFT)) and not self.policy & ~wanted

    def protect_responses(self, protection: Protection) -> None:
        assert isinstance(self.meter.security, RollingContext)
        self.meter.security.response_protection[self.spec.obis] = protection

    def install(self, key_id: KeyId, key: bytes) -> None:
        super().install(key_id, key)
        self.meter.emit(f"{self.facts['client']}-{key_id.words}-key-changed")


def _protection(bits: int) -> Protection:
    return Protection((bits & 3) * Protection.AUTHENTICATED)


@behaviour("current-security-setup")
class CurrentSetup(CosemObject):
    @property
    def actual(self) -> SecuritySetup:
        name = self.meter.session.name if self.meter.session else "management"
        return next(each for each in self.meter.every(SecuritySetup) if name in each.owners)

    def get(self, name: str, selection: Selection | None = None) -> Data:
        return super().get(name, selection) if name == "logical_name" else self.actual.get(name, selection)

    def invoke(self, name: str, value: Data | None) -> Data | None:
        return self.actual.invoke(name, value)
