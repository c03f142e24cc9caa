"""A meter's answer to one request, with what is wrong with it and the evidence."""

from dataclasses import dataclass
from typing import TypeVar

from meterbench.clients.errors import Refused, Violation, require_sound
from meterbench.protocols.dlms.initiate import (
    ConfirmedServiceError,
)
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.reader import ENCODING_RULE
from meterbench.protocols.dlms.security import Ciphered
from meterbench.protocols.dlms.services import ExceptionResponse
from meterbench.protocols.findings import Finding
from meterbench.transports.trace import Exchange

REFUSALS = (ExceptionResponse, ConfirmedServiceError)
_Expected = TypeVar("_Expected", bound=Apdu)


@dataclass(slots=True)
class Reply:
    message: Apdu | None
    findings: list[Finding]
    exchange: Exchange
    # The protected message in which `message` came.
    envelope: Ciphered | None = None

    def expecting(self, *kinds: type[_Expected]) -> _Expected:
        """The message, if it is of one of these kinds. Its findings are left to the caller."""
        if isinstance(self.message, kinds):
            return self.message
        if isinstance(self.message, REFUSALS):
            raise Refused(f"the meter answered with {self.message}", self.exchange)
        self.require_sound()
        got = self.message.service if self.message else "nothing readable"
        raise Violation(ENCODING_RULE, kinds[0].service, got, self.exchange)

    def require_sound(self) -> None:
        if self.findings:
            require_sound(self.findings, self.exchange)
