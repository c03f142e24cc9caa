"""Judges the answer to a request that a meter has to serve. It defines no step."""

from collections.abc import Callable

from meterbench.clients.dlms import Reading
from meterbench.clients.errors import Refused
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import expect

PASSING_TROUBLE = (AccessResult.TEMPORARY_FAILURE, AccessResult.HARDWARE_FAULT)


def refusal_of(request: Callable[[], object]) -> Refused | None:
    try:
        request()
    except Refused as refusal:
        return refusal
    return None


def expect_taken(refusal: Refused | None, subject: str) -> None:
    """For a request that a meter has to carry out. One that is busy has broken no rule."""
    if refusal and str(AccessResult.TEMPORARY_FAILURE) in str(refusal):
        raise refusal
    expect(refusal or "success", subject).to_meet(refusal is None, "success", refusal.evidence if refusal else None)


def given_value(reading: Reading, subject: str) -> Data:
    """For what a meter has to give."""
    refusal = reading.result if isinstance(reading.result, AccessResult) else None
    if refusal is not AccessResult.TEMPORARY_FAILURE:
        expect(refusal or "a value", subject).to_meet(refusal is None, "a value", reading.exchange)
    return reading.value
