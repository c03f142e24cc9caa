"""What a client raises when a device answers, and not as asked."""

from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.findings import Finding, errors
from meterbench.transports.trace import Exchange


class DeviceError(Exception):
    def __init__(self, text: str, evidence: Exchange | None = None) -> None:
        super().__init__(text)
        self.evidence = evidence or Exchange()


class Refused(DeviceError):
    """The device said no, in a way that its protocol allows."""

    def __init__(self, text: str, evidence: Exchange | None = None, result: AccessResult | None = None) -> None:
        super().__init__(text, evidence)
        self.result = result


class Violation(DeviceError):
    """The answer breaks the protocol's rule with this requirement id."""

    def __init__(self, rule: str, expected: str, got: str, evidence: Exchange | None = None) -> None:
        super().__init__(f"expected {expected}, got {got}", evidence)
        self.rule, self.expected, self.got = rule, expected, got


def require_sound(findings: list[Finding], exchange: Exchange) -> None:
    if findings and (flaws := errors(findings)):
        got = "; ".join(f"at byte {flaw.place}, {flaw.text}" for flaw in flaws[:3])
        raise Violation(flaws[0].rule, "a well-formed message", got, exchange)
