"""The sealed case, the check of the neutral current, and their alarm."""

from pytest_bdd import given, parsers, then, when

from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import Data, double_long_unsigned, integer
from meterbench.results.checks import expect
from meterbench.specs.vocabulary import Change
from steps.eredes.access import amount, change_amount
from steps.eredes.loads import SETTLE_SECONDS
from steps.eredes.tables import MODEL

_ALARMS = MODEL["alarms"]
_EVERY_ALARM = double_long_unsigned(0xFFFFFFFF)
_START_SECONDS = 30
_PARAMETERS = {
    "limit": MODEL["differential-threshold"],
    "time": MODEL["differential-time"],
    "least current": MODEL["differential-least-current"],
}


@given("no alarm is set or filtered")
def clear_alarms(meter: Meter) -> None:
    meter.change(MODEL["alarm-filter"].value, _EVERY_ALARM)
    meter.changes.cannot_undo("the alarm register was reset, and then set by the test")
    meter.invoke(_ALARMS.method("reset"), integer(0), Change.DATA)
    expect(meter.get(_ALARMS.value).integer, "the alarm register after its reset").to_be(0, meter.last_exchange)


@then("the alarm register is not empty")
def alarm_is_raised(meter: Meter, clock: Clock, timeouts: Timeouts) -> None:
    alarms = poll(clock, lambda: meter.get(_ALARMS.value).integer, bool, timeouts.event)
    expect(f"0x{alarms:08X}", "the alarm register").to_meet(bool(alarms), "a bit that is set", meter.last_exchange)


@when(parsers.re("the sealed case is opened and closed again(?P<cut> during a power cut)?"))
def open_case(meter: Meter, stimuli: Stimuli, clock: Clock, cut: str | None) -> None:
    meter.close()
    if cut:
        stimuli.apply("mains", "off")
        clock.sleep(_START_SECONDS)
    for state in ("open", "closed"):
        stimuli.apply("meter-cover", state)
        clock.sleep(SETTLE_SECONDS)
    if cut:
        stimuli.apply("mains", "on")
        clock.sleep(_START_SECONDS)


@given(
    parsers.parse(
        "the neutral check has a limit of {limit:d} %, a time of {time:d} s and a least current of {least:d} A"
    )
)
def set_neutral_check(meter: Meter, limit: int, time: int, least: int) -> None:
    for register, value in zip(_PARAMETERS.values(), (limit, time, least), strict=True):
        change_amount(meter, register, value)


@then(parsers.parse("the time of the neutral check is at least {seconds:d} s"))
def neutral_time_at_least(meter: Meter, seconds: int) -> None:
    held = amount(meter, _PARAMETERS["time"])
    expect(held, "the time").to_lie_between(seconds, None, "s", meter.last_exchange)


@when(parsers.parse("the client changes the {parameter} of the neutral check"))
def change_parameter(meter: Meter, parameter: str) -> None:
    attribute = _PARAMETERS[parameter].value
    present = meter.get(attribute)
    meter.change(attribute, Data(present.type, present.integer + (10 if present.integer < 100 else -10)))
    meter.close()


@then("one of those logs has a new event")
def change_is_logged(watched_logs: WatchedLogs, clock: Clock, timeouts: Timeouts) -> None:
    logs = [watched_logs[name] for name in ("standard", "configuration")]
    new = poll(clock, lambda: [code for log in logs for code in log.new_codes()], bool, timeouts.event)
    expect(new, "the new events of both logs").to_meet(bool(new), "at least one", logs[-1].evidence)
