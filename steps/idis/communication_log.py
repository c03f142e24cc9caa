"""The communication log of an IDIS meter, and what brings its events about."""

from collections.abc import Callable

from pytest_bdd import given, parsers, then, when

from meterbench.clients.event_log import LoggedEvent, WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clients.presence import cut_power
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import Data, array, long_unsigned, octet_string, structure
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change
from steps.idis.event_logs import event_object_follows, log_has_room
from steps.idis.model import OBJECTS
from steps.idis.ports import TIMEOUT_MARGIN
from steps.mains import restart_meter
from steps.refusals import served

# Time for a meter to start, try its modem, and give up.
_TRYING_SECONDS = 180
_TEST_PORT_SECONDS = 60
_INVALID_COMMAND = structure(octet_string(b"AT+NOSUCH=1"), octet_string(b"OK"), long_unsigned(0))
_WRONG_SETTINGS: dict[str, tuple[Attribute, Data]] = {
    "an invalid AT command": (
        OBJECTS["modem-configuration"].attribute("initialization_string"),
        array([_INVALID_COMMAND]),
    ),
    "an unknown access point": (OBJECTS["gprs-setup"].attribute("apn"), octet_string(b"unknown.invalid")),
}


@given(
    "the communication log has entries of two times, after two restarts if need be",
    target_fixture="communication_entries",
)
def entries_of_two_times(
    meter: Meter, watched_logs: WatchedLogs, stimuli: Stimuli, clock: Clock, await_meter: Callable[[], None]
) -> list[LoggedEvent]:
    log = watched_logs.open("communication")
    for _ in range(2):
        if len({entry.time.wall for entry in log.all()}) < 2:
            restart_meter(meter, stimuli, clock, await_meter)
    if not (entries := log.all()):
        raise NotApplicable("the communication log is empty, and a restart adds nothing to it")
    return entries


@when(parsers.re(r"the meter starts with the (?P<stimulus>[\w-]+) (?P<state>[\w-]+), and then as usual"))
def start_with_stimulus(
    meter: Meter, stimuli: Stimuli, clock: Clock, await_meter: Callable[[], None], stimulus: str, state: str
) -> None:
    meter.close()
    cut_power(stimuli.apply, clock, lambda: stimuli.apply(stimulus, state))
    clock.sleep(_TRYING_SECONDS)
    cut_power(stimuli.apply, clock, lambda: stimuli.release(stimulus))
    await_meter()


@when(parsers.parse("the meter starts with {setting_name} in its settings, and then as usual"))
def start_with_setting(
    meter: Meter,
    local_meter: Meter,
    stimuli: Stimuli,
    clock: Clock,
    await_meter: Callable[[], None],
    setting_name: str,
) -> None:
    attribute, wrong = _WRONG_SETTINGS[setting_name]
    meter.close()
    for value in (wrong, local_meter.preserve(attribute, Change.SETTINGS)):
        local_meter.set(attribute, value, Change.SETTINGS)
        local_meter.close()
        cut_power(stimuli.apply, clock)
        clock.sleep(_TRYING_SECONDS if value is wrong else 0)
    await_meter()


@when(parsers.parse("the vendor's test port puts the modem through {state}"))
def exercise_modem(meter: Meter, stimuli: Stimuli, clock: Clock, await_meter: Callable[[], None], state: str) -> None:
    meter.close()
    stimuli.apply("modem", state)
    clock.sleep(_TEST_PORT_SECONDS)
    stimuli.release("modem")
    await_meter()


@when("the bench stays away for longer than the declared time")
def stay_away(meter: Meter, declaration: Declaration, clock: Clock) -> None:
    seconds = declaration.options.get("no-connection-seconds")
    if not isinstance(seconds, int | float):
        raise Inconclusive("the declaration does not give that time, as no-connection-seconds")
    meter.close()
    clock.sleep(seconds + 2 * TIMEOUT_MARGIN)


@then(parsers.parse("the communication log has room for {count:d} entries or more"))
def has_room(meter: Meter, watched_logs: WatchedLogs, count: int) -> None:
    served(lambda: log_has_room(meter, watched_logs, "communication", str(count)))


@then("a range of the communication log gives the entries of that time, and no others")
def range_selects(meter: Meter, watched_logs: WatchedLogs, communication_entries: list[LoggedEvent]) -> None:
    log = watched_logs.open("communication")
    last = communication_entries[-1].time
    moment = last.instant(meter.zone)
    got = served(lambda: log.between(moment - 1, moment + 1))
    evidence = log.evidence
    wanted = [each for each in log.all() if abs(each.time.instant(meter.zone) - moment) <= 1]
    expect([each.code for each in got], f"the events around {last}").to_be([each.code for each in wanted], evidence)


@then(
    parsers.parse("the communication event object holds the code of the log's last entry, or {none:d} if there is none")
)
def has_event_object(meter: Meter, watched_logs: WatchedLogs, none: int) -> None:
    served(lambda: event_object_follows(meter, watched_logs, "communication", str(none)))
