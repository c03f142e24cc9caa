"""The concentrator's DLMS access to its meters."""

from collections.abc import Callable
from typing import TypeVar

from meterbench.clients.changes import Changes
from meterbench.clients.errors import DeviceError, Refused, Violation
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part
from meterbench.protocols.dlms.data import WrongType
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.statuses import ComStatus, MeterError, MeterStatus
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError

_Result = TypeVar("_Result")
# How many more tries follow the first, and the seconds between them.
Retries = tuple[int, int]
NO_RETRIES: Retries = (0, 0)


class RetryWait(float):
    """Seconds during which the line is free for other meters."""


class MeterFailure(Exception):
    """`error` is None only with a status that has no codes, such as a missing report."""

    def __init__(self, error: MeterError | None, status: MeterStatus = MeterStatus.ERROR) -> None:
        super().__init__(str(error or status))
        self.error, self.status = error, status


class Downlink(Part):
    def visit(
        self,
        meter_id: str,
        work: Callable[[Meter], _Result],
        retries: Retries,
        still_due: Callable[[], bool] = lambda: True,
    ) -> Job[_Result]:
        """Do the work in one association. Only a meter that does not answer is tried again."""
        count, interval = retries
        for attempt in range(count + 1):
            if attempt:
                yield RetryWait(interval)
                if not still_due():
                    raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)
            if error := self.obstacle(meter_id):
                raise MeterFailure(error)
            try:
                return self.attempt(meter_id, work)
            except MeterFailure as failure:
                if failure.error != statuses.TEMPORARY_FAILURE:
                    raise
        raise MeterFailure(self.silence_error())

    def silence_error(self) -> MeterError:
        return statuses.TEMPORARY_FAILURE

    def obstacle(self, meter_id: str) -> MeterError | None:
        if meter_id not in self.dtc.meters:
            return statuses.UNKNOWN_METER
        if self.dtc.meters.status(meter_id) is ComStatus.PERMANENT_FAILURE:
            return statuses.PERMANENT_FAILURE
        return next(filter(None, (part.bars_access(meter_id) for part in self.dtc.all_parts)), None)

    def access(self, meter_id: str) -> MeterAccess:
        access = self.dtc.meters[meter_id].access
        for part in self.dtc.all_parts:
            access = part.access_to(meter_id, access)
        return access

    def attempt(self, meter_id: str, work: Callable[[Meter], _Result]) -> _Result:
        """One association with a meter of the table, whatever its status."""
        error = None
        try:
            return self._converse(meter_id, work)
        except MeterFailure as failure:
            error = failure.error
            raise
        finally:
            for part in self.dtc.all_parts:
                part.visit_ended(meter_id, error)

    def _converse(self, meter_id: str, work: Callable[[Meter], _Result]) -> _Result:
        if not self.dtc.meters.can_call(meter_id):
            raise MeterFailure(statuses.TEMPORARY_FAILURE)
        meter = Meter(self.access(meter_id), Changes(Change), meter_id)
        try:
            self._associate(meter)
            for part in self.dtc.all_parts:
                part.meter_visited(meter)
            return work(meter)
        except LinkError as silence:
            raise MeterFailure(statuses.TEMPORARY_FAILURE) from silence
        except Refused as refusal:
            raise MeterFailure(statuses.COSEM_ERROR) from refusal
        except (Violation, WrongType) as flaw:
            raise MeterFailure(statuses.DATA_ERROR) from flaw
        finally:
            meter.close()

    def _associate(self, meter: Meter) -> None:
        try:
            meter.associate(meter.best_client)
        except DeviceError as failure:
            errors = [part.association_failed(meter.id, failure) for part in self.dtc.all_parts]
            raise MeterFailure(next(filter(None, errors), statuses.AUTHENTICATION_FAILURE)) from failure
