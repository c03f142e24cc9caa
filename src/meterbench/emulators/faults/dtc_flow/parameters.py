"""Faults in a concentrator's parameters, and in the clocks and passwords that they govern."""

from dataclasses import replace

from meterbench.clients.errors import DeviceError
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.emulators.concentrator.configuration import Configuration
from meterbench.emulators.concentrator.events.log import EventLog, LoggedEvent
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.meter_clocks import MeterClocks
from meterbench.emulators.concentrator.orders import Orders
from meterbench.emulators.concentrator.own_clock import TimeSource
from meterbench.emulators.concentrator.passwords import Password, Passwords
from meterbench.emulators.concentrator.seasons import Seasons
from meterbench.emulators.concentrator.settings import Settings
from meterbench.emulators.concentrator.uplink import Uplink
from meterbench.emulators.concentrator.work import Work
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import MeterError, RequestStatus


@fault("report-lacks-newer-parameters")
class ReportLacksNewerParameters(Settings):
    """Reports only the parameters of an older version of the protocol."""

    def report(self, name: str) -> dict[str, str]:
        return {
            each: value for each, value in super().report(name).items() if each not in ("MaxQueueNum", "RetryFtp_3")
        }


@fault("report-shows-ftp-password")
class ReportShowsFtpPassword(Uplink):
    """Puts the FTP password into S12 and S41."""

    def encode(self, report: Message) -> bytes:
        shown = f' FTPPwdReport="{self.dtc.settings.text("FTPPwdReport")}" FTPUserReport='
        return super().encode(report).replace(b" FTPUserReport=", shown.encode())


@fault("report-shows-old-values")
class ReportShowsOldValues(Configuration):
    """Sends the report of a B07 or B41 before the change takes effect."""

    def update(self, record: Record) -> bool:
        if len(record.fields) < 3:
            return super().update(record)
        self.dtc.jobs.soon(lambda: self.dtc.settings.update(record.fields), 60)
        return True


@fault("order-resets-other-parameters")
class OrderResetsOtherParameters(Configuration):
    """Puts the parameters that an order does not name back to their factory values."""

    def update(self, record: Record) -> bool:
        factory = Settings(self.dtc)
        factory.start()
        others = factory.report({"B07": "S12", "B41": "S41"}[record.tag])
        self.dtc.settings.update({name: value for name, value in others.items() if name not in record.fields})
        return super().update(record)


@fault("no-report-after-configuration")
class NoReportAfterConfiguration(Orders):
    """Ends a B07 or a B41 without its report."""

    def conclude(self, work: Work, status: RequestStatus, report: str | None = None) -> Job[None]:
        return super().conclude(work, status)


@fault("read-only-parameter-written")
class ReadOnlyParameterWritten(Settings):
    """Lets a B07 write a parameter that can only be read."""

    def accepts(self, name: str, value: str) -> bool:
        return name == "Mod" or super().accepts(name, value)


@fault("partial-configuration-called-success")
class PartialConfigurationCalledSuccess(Configuration):
    """Ends with status 0 when a parameter could not be set."""

    def status(self, applied: list[bool]) -> RequestStatus:
        return RequestStatus.SUCCESS


@fault("partial-configuration-dropped")
class PartialConfigurationDropped(Settings):
    """Sets no parameter of an order if one cannot be set."""

    def update(self, fields: dict[str, str]) -> bool:
        return all(self.accepts(name, value) for name, value in fields.items()) and super().update(fields)


@fault("s12-and-s41-kept-apart")
class S12AndS41KeptApart(Configuration):
    """Keeps a copy of the shared parameters for each report."""

    def update(self, record: Record) -> bool:
        other = {"B07": "S41", "B41": "S12"}[record.tag]
        before = self.dtc.settings.report(other)
        vars(self)[other] = {name: before[name] for name in record.fields if name in before}
        return super().update(record)

    def fields(self, report: str) -> dict[str, str]:
        stale: dict[str, str] = vars(self).get(report, {})
        return super().fields(report) | stale


@fault("address-and-url-kept-apart")
class AddressAndUrlKeptApart(Settings):
    """Does not carry an address over to its URL, or back."""

    def with_partners(self, fields: dict[str, str]) -> dict[str, str]:
        return fields


@fault("address-prevails-over-url")
class AddressPrevailsOverUrl(Settings):
    """Takes the address where an order gives both it and the URL."""

    def with_partners(self, fields: dict[str, str]) -> dict[str, str]:
        return super().with_partners({name: value for name, value in fields.items() if f"IP{name[3:]}" not in fields})


@fault("configuration-not-logged")
class ConfigurationNotLogged(Configuration):
    """Logs no event for a B07 or a B41."""

    def log_change(self, order: str) -> None:
        pass


@fault("events-dated-at-boot")
class EventsDatedAtBoot(EventLog):
    """Dates each event with the time of its last start."""

    def add(self, event: LoggedEvent) -> None:
        super().add(replace(event, time=self.dtc.power.up_since))


@fault("queue-limit-event-swapped")
class QueueLimitEventSwapped(Configuration):
    """Gives the new MaxQueueNum as D1 and the old as D2."""

    def parameter_changed(self, name: str, old: str, new: str) -> None:
        super().parameter_changed(name, new, old)


@fault("passwords-ignored")
class PasswordsIgnored(Passwords):
    """Takes Pwdsdlms, and goes on with its factory passwords."""

    def access_to(self, meter_id: str, access: MeterAccess) -> MeterAccess:
        return access


@fault("manufid-ignored")
class ManufidIgnored(Passwords):
    """Uses each password for the meters of every maker."""

    def fits(self, password: Password, meter_id: str) -> bool:
        return True


@fault("password-removal-ignored")
class PasswordRemovalIgnored(Passwords):
    """Keeps a password that PwdLv 0 should remove."""

    def remove(self, slot: int) -> None:
        pass


@fault("wrong-password-called-cosem-error")
class WrongPasswordCalledCosemError(Passwords):
    """Reports a refused association as an unspecified COSEM error."""

    def association_failed(self, meter_id: str, failure: DeviceError) -> MeterError | None:
        return statuses.COSEM_ERROR


@fault("timedev-ignored")
class TimedevIgnored(MeterClocks):
    """Sets a meter's clock however little it is off."""

    def is_worth_setting(self, deviation: int) -> bool:
        return True


@fault("timedev-in-minutes")
class TimedevInMinutes(MeterClocks):
    """Takes TimeDev to be in minutes."""

    def is_worth_setting(self, deviation: int) -> bool:
        return super().is_worth_setting(deviation // 60)


@fault("only-fast-clocks-set")
class OnlyFastClocksSet(MeterClocks):
    """Does not set a clock that is behind."""

    def is_worth_setting(self, deviation: int) -> bool:
        return deviation > 0 and super().is_worth_setting(deviation)


@fault("timedevover-ignored")
class TimedevoverIgnored(MeterClocks):
    """Sets a meter's clock however far it is off."""

    def is_too_far(self, deviation: int) -> bool:
        return False


@fault("timedevover-0-blocks-all")
class Timedevover0BlocksAll(MeterClocks):
    """Takes a TimeDevOver of 0 for a limit."""

    def is_too_far(self, deviation: int) -> bool:
        return abs(deviation) > self.dtc.settings["TimeDevOver"]


@fault("clock-deviation-not-logged")
class ClockDeviationNotLogged(MeterClocks):
    """Logs no event for a clock that is too far off."""

    def log_deviation(self, meter_id: str, deviation: int) -> None:
        pass


@fault("t07-keeps-the-limits")
class T07KeepsTheLimits(MeterClocks):
    """Executes T07 as T03."""

    def force(self, meter: Meter) -> None:
        self.correct(meter)


@fault("syncmeter-always-off")
class SyncmeterAlwaysOff(MeterClocks):
    """Never synchronizes at an access."""

    def at_each_access(self) -> bool:
        return False


@fault("syncmeter-always-on")
class SyncmeterAlwaysOn(MeterClocks):
    """Synchronizes at each access, whatever SyncMeter says."""

    def at_each_access(self) -> bool:
        return True


@fault("new-meter-not-synchronized")
class NewMeterNotSynchronized(MeterClocks):
    """Does not look at the clock of a meter that registers."""

    def meter_registered(self, meter_id: str) -> None:
        pass


@fault("t05-leaves-the-clock")
class T05LeavesTheClock(TimeSource):
    """Asks the NTP server, and does not set its clock."""

    def step(self, seconds: float) -> None:
        pass


@fault("ntp-events-swapped")
class NtpEventsSwapped(TimeSource):
    """Logs a small step as 1/9 and a large one as 1/8."""

    def event(self, step: float) -> tuple[int, int]:
        group, code = super().event(step)
        return group, 17 - code


@fault("dstconf-ignored")
class DstconfIgnored(Seasons):
    """Changes season by its built-in rules, whatever DstConfW and DstConfS say."""

    def parameter_changed(self, name: str, old: str, new: str) -> None:
        pass
