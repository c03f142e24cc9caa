"""Faults in the messages with which a concentrator answers a request."""

import math
from dataclasses import replace

from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.delivery import Delivery, Outbox
from meterbench.emulators.concentrator.downlink import Downlink
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.requests import Requests
from meterbench.emulators.concentrator.uplink import Uplink
from meterbench.emulators.concentrator.work import Query, Requester, Work
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import MeterError, RequestStatus


@fault("file-not-announced")
class FileNotAnnounced(Delivery):
    """Names no file in its request statuses."""

    def announce(self, to: Requester, status: RequestStatus, file_name: str | None = None) -> Job[bool]:
        return super().announce(to, status)


@fault("status-before-file")
class StatusBeforeFile(Uplink):
    """Announces a meter report while its upload is still queued."""

    def put(self, head_end: int, account: tuple[str, str, str], name: str, content: bytes) -> Job[bool]:
        upload = super().put(head_end, account, name, content)
        if "_S05_" not in name:
            return (yield from upload)
        self.dtc.jobs.start(upload)
        return True


@fault("no-meter-status-for-reports")
class NoMeterStatusForReports(Delivery):
    """Sends meter statuses for orders alone."""

    def send_meter_statuses(self, work: Work, to: Requester, batch: list[Collected]) -> Job[None]:
        return super().send_meter_statuses(work, to, batch if work.kind == "order" else [])


@fault("meter-status-after-final-status")
class MeterStatusAfterFinalStatus(Delivery):
    """Sends the last meter statuses after the final status."""

    def send_meter_statuses(self, work: Work, to: Requester, batch: list[Collected]) -> Job[None]:
        sending = super().send_meter_statuses(work, to, batch)
        if work.ended:
            self.dtc.jobs.start(sending)
        else:
            yield from sending


@fault("every-report-by-web-service")
class EveryReportByWebService(Delivery):
    """Answers every request by the web service."""

    def by_ftp(self, work: Work, report: str) -> bool:
        return work.kind == "task"


@fault("every-report-by-ftp")
class EveryReportByFtp(Delivery):
    """Answers every request by FTP."""

    def by_ftp(self, work: Work, report: str) -> bool:
        return work.kind == "request" or super().by_ftp(work, report)


@fault("no-meter-ids-means-first-meter")
class NoMeterIdsMeansFirstMeter(Requests):
    """Serves only the first meter when a request names none."""

    def meters_of(self, query: Query) -> list[str]:
        return super().meters_of(query)[: len(query.meter_ids) or 1]


@fault("entry-repeated-between-reads")
class EntryRepeatedBetweenReads(Requests):
    """Reads a load profile in two halves, and reports the entry between them twice."""

    def dated(self, meter_id: str, report: str, records: list[Record]) -> Collected:
        half = len(records) // 2
        return super().dated(meter_id, report, [*records[: half + 1], *records[half:]] if report == "S29" else records)


@fault("entry-lost-between-reads")
class EntryLostBetweenReads(Requests):
    """Reads a load profile in two halves, and loses the entry between them."""

    def dated(self, meter_id: str, report: str, records: list[Record]) -> Collected:
        half = len(records) // 2
        return super().dated(meter_id, report, [*records[:half], *records[half + 1 :]] if report == "S29" else records)


@fault("unknown-meter-called-silent")
class UnknownMeterCalledSilent(Downlink):
    """Reports a meter that it does not know as in temporary failure."""

    def obstacle(self, meter_id: str) -> MeterError | None:
        return super().obstacle(meter_id) if meter_id in self.dtc.meters else statuses.TEMPORARY_FAILURE


@fault("request-always-succeeds")
class RequestAlwaysSucceeds(Delivery):
    """Ends a request with status 0, however its meters fared."""

    def final_status(self, work: Work, results: list[Collected]) -> RequestStatus:
        return super().final_status(work, [] if work.kind == "request" else results)


@fault("meter-status-lacks-errcode")
class MeterStatusLacksErrcode(Uplink):
    """Gives ErrCat and no ErrCode in a meter status."""

    def call(self, to: Requester, operation: str, arguments: dict[str, str | None]) -> Job[bool]:
        return super().call(to, operation, {name: value for name, value in arguments.items() if name != "ErrCode"})


@fault("report-and-status-differ")
class ReportAndStatusDiffer(Requests):
    """Gives error 0/0 in a report, and the true one only in the meter status."""

    def message(self, report: str, request_id: int, parts: list[Collected]) -> Message:
        vague = [replace(each, error=MeterError(0, 0)) if each.error else each for each in parts]
        return super().message(report, request_id, vague)


@fault("other-reason-not-logged")
class OtherReasonNotLogged(Delivery):
    """Ends a request with status 255 and logs no reason."""

    def log_other_reason(self, results: list[Collected]) -> None:
        pass


@fault("files-go-to-first-ftp-server")
class FilesGoToFirstFtpServer(Uplink):
    """Uploads to the FTP server of head end 1, whoever asked."""

    def account(self, purpose: str, head_end: int = 1) -> tuple[str, str, str]:
        return super().account(purpose)


@fault("reports-always-compressed")
class ReportsAlwaysCompressed(Uplink):
    """Compresses every report, whatever ReportFormat says."""

    @property
    def compressed(self) -> bool:
        return True


@fault("reports-never-compressed")
class ReportsNeverCompressed(Uplink):
    """Compresses no report, whatever ReportFormat says."""

    @property
    def compressed(self) -> bool:
        return False


@fault("format-argument-always-0")
class FormatArgumentAlways0(Uplink):
    """Says Format 0 of a compressed payload too."""

    def call(self, to: Requester, operation: str, arguments: dict[str, str | None]) -> Job[bool]:
        return super().call(to, operation, arguments | {"Format": "0"} if operation == "Report" else arguments)


@fault("nummeters-ignored")
class NummetersIgnored(Delivery):
    """Puts all meters into one file."""

    def batch_size(self, outbox: Outbox) -> int | None:
        return None


@fault("nummeters-one-too-many")
class NummetersOneTooMany(Delivery):
    """Sends a file when it has more than NumMeters meters."""

    def batch_size(self, outbox: Outbox) -> int | None:
        size = super().batch_size(outbox)
        return size and size + 1


@fault("one-file-for-each-meter")
class OneFileForEachMeter(Delivery):
    """Sends a file for each meter, whatever NumMeters says."""

    def batch_size(self, outbox: Outbox) -> int | None:
        return 1


@fault("each-part-marked-final")
class EachPartMarkedFinal(Delivery):
    """Announces each file with status 0."""

    def announce(self, to: Requester, status: RequestStatus, file_name: str | None = None) -> Job[bool]:
        partial = status is RequestStatus.IN_PROGRESS and "_S05_" in (file_name or "")
        return super().announce(to, RequestStatus.SUCCESS if partial else status, file_name)


@fault("file-names-collide")
class FileNamesCollide(Uplink):
    """Dates a file's name to the minute, so that the parts of an answer overwrite each other."""

    def file_name(self, head_end: int, report: Message) -> str:
        return f"{super().file_name(head_end, report)[:-2]}00"


@fault("timesendreq-ignored")
class TimesendreqIgnored(Delivery):
    """Sends nothing until NumMeters is reached or the request ends."""

    def longest_silence(self) -> float:
        return math.inf


@fault("timesendreq-ends-request")
class TimesendreqEndsRequest(Delivery):
    """Gives up the remaining meters when TimeSendReq has passed."""

    def messages(self, outbox: Outbox, batch: list[Collected]) -> list[Message]:
        if not outbox.complete and len(batch) != self.batch_size(outbox):
            self.dtc.queue.cancel(outbox.work)
        return super().messages(outbox, batch)


@fault("no-health-message")
class NoHealthMessage(Delivery):
    """Stays silent while it has nothing to send."""

    def send_health(self, outbox: Outbox) -> Job[None]:
        yield from ()


@fault("health-message-with-empty-file")
class HealthMessageWithEmptyFile(Delivery):
    """Uploads an empty report as its health message."""

    def send_health(self, outbox: Outbox) -> Job[None]:
        work = outbox.work
        yield from self.send(work, self.dtc.requests.message(outbox.report or "S05", work.to.request_id, []))
