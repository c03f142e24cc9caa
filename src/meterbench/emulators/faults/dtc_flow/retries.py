"""Faults in a concentrator's retries, towards its meters and towards its head ends."""

from meterbench.emulators.concentrator.delivery import Delivery
from meterbench.emulators.concentrator.downlink import NO_RETRIES, Downlink, Retries
from meterbench.emulators.concentrator.requests import Requests
from meterbench.emulators.concentrator.uplink import Uplink
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg.statuses import MeterError, RequestStatus


@fault("requests-not-retried")
class RequestsNotRetried(Requests):
    """Tries a meter once for a request or a task."""

    def retries(self) -> Retries:
        return NO_RETRIES


@fault("retries-without-pause")
class RetriesWithoutPause(Requests):
    """Takes TimeRetryInterval to be in milliseconds."""

    def retries(self) -> Retries:
        count, interval = super().retries()
        return count, interval // 1000


@fault("silence-has-unspecified-error")
class SilenceHasUnspecifiedError(Downlink):
    """Reports a silent meter with error 0/0."""

    def silence_error(self) -> MeterError:
        return MeterError(0, 0)


@fault("uploads-not-retried")
class UploadsNotRetried(Uplink):
    """Attempts an upload once."""

    def attempts(self, head_end: int, channel: str) -> int:
        return 1 if channel == "file" else super().attempts(head_end, channel)


@fault("calls-not-retried")
class CallsNotRetried(Uplink):
    """Applies RetryFtp to FTP alone."""

    def attempts(self, head_end: int, channel: str) -> int:
        return 1 if channel == "call" else super().attempts(head_end, channel)


@fault("retryftp-ignored")
class RetryftpIgnored(Uplink):
    """Makes six attempts, whatever RetryFtp says."""

    def attempts(self, head_end: int, channel: str) -> int:
        return 6


@fault("timebetwftp-ignored")
class TimebetwftpIgnored(Uplink):
    """Waits a second between attempts, whatever TimeBetwFtp says."""

    def pause(self, head_end: int) -> float:
        return 1


@fault("retries-shared-by-head-ends")
class RetriesSharedByHeadEnds(Uplink):
    """Applies RetryFtp of head end 1 to all."""

    def attempts(self, head_end: int, channel: str) -> int:
        return super().attempts(1, channel)


@fault("lost-file-called-success")
class LostFileCalledSuccess(Delivery):
    """Ends a request as if its file had arrived."""

    def undelivered_status(self, status: RequestStatus) -> RequestStatus:
        return status


@fault("uplink-failure-not-logged")
class UplinkFailureNotLogged(Uplink):
    """Logs no event when it gives up a call or an upload."""

    def log_failure(self, event: tuple[int, int]) -> None:
        pass


@fault("ftp-delay-ignored")
class FtpDelayIgnored(Uplink):
    """Uploads at once, whatever FTPRandomDelay says."""

    def upload_delay(self) -> float:
        return 0


@fault("ftp-delay-not-limited")
class FtpDelayNotLimited(Uplink):
    """Draws the delay from up to four times FTPRandomDelay."""

    def upload_delay(self) -> float:
        return 4 * super().upload_delay()
