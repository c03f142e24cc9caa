"""What IDIS asks of every event log: its codes, capacity, event object, range and reset."""

from pytest_bdd import given, parsers, then, when

from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import DataType, integer
from meterbench.protocols.dlms.profile import SortMethod, is_omitted
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, expect
from meterbench.specs.idis_events import LOG_CLEARED, LOGS, MANUFACTURER_SPECIFIC, events_of
from meterbench.specs.vocabulary import Change
from steps.event_logs import LOG

_FEWEST_TIMES = 3


def _logs_of(declaration: Declaration) -> list[str]:
    return [name for name in LOGS if name in declaration.objects]


@given(parsers.re(f"the entries of the {LOG} may be overwritten"))
def log_may_be_overwritten(meter: Meter, watched_logs: WatchedLogs, log: str) -> None:
    meter.changes.require(Change.DATA, "filling a log")
    meter.changes.cannot_undo(f"the entries of the log {watched_logs.spec(log).obis} were overwritten")


@given(parsers.re(f"that has left an entry in the {LOG}"))
def log_has_grown(watched_logs: WatchedLogs, timeouts: Timeouts, log: str) -> None:
    if not watched_logs[log].await_codes(bool, timeouts.event):
        raise Inconclusive(f"what the bench did left no entry in the {log} log")


@when(parsers.re(f"the head end resets the {LOG} twice"))
def reset_log(meter: Meter, watched_logs: WatchedLogs, declaration: Declaration, clock: Clock, log: str) -> None:
    """The second reset shows that entries go, also in a log that was empty."""
    for name in _logs_of(declaration):
        watched_logs.watch(name)
    spec = watched_logs.spec(log)
    meter.changes.cannot_undo(f"the log {spec.obis} was cleared")
    for _ in range(2):
        meter.invoke(spec.method("reset"), integer(0), Change.DATA)
        clock.sleep(2)


@then(parsers.re(rf"the {LOG} begins with event (?P<code>\d+), and has it once"))
def log_begins_with(watched_logs: WatchedLogs, log: str, code: str) -> None:
    codes = [event.code for event in watched_logs[log].all()]
    held = codes[:1] == [int(code)] and codes.count(int(code)) == 1
    expect(codes, f"the {log} log").to_meet(held, f"event {code} first, and once", watched_logs[log].evidence)


@then(parsers.re(rf"no log but the {LOG} has gained event (?P<code>\d+)"))
def others_lack_event(watched_logs: WatchedLogs, declaration: Declaration, log: str, code: str) -> None:
    for name in _logs_of(declaration):
        if name != watched_logs.spec(log).name:
            new = watched_logs[name].new_codes()
            expect(new, f"the new events of {watched_logs.spec(name).obis}").to_meet(
                int(code) not in new, f"no event {code}", watched_logs[name].evidence
            )


@then("each log holds only its own codes of table 47, and those of the manufacturer")
def logs_hold_own_codes(watched_logs: WatchedLogs, declaration: Declaration) -> None:
    entries = 0
    for name in _logs_of(declaration):
        log = watched_logs.open(name)
        codes = [event.code for event in log.all()]
        entries += len(codes)
        allowed = {*(event.code for event in events_of(name)), *MANUFACTURER_SPECIFIC, LOG_CLEARED}
        expect(sorted(set(codes) - allowed), f"the foreign codes in {log.spec.obis} ({name})").to_be([], log.evidence)
    if not entries:
        raise Inconclusive("all logs are empty")


@then(parsers.re(rf"the {LOG} has room for at least (?P<count>\d+) entries"))
def log_has_room(meter: Meter, watched_logs: WatchedLogs, log: str, count: str) -> None:
    room = meter.get(watched_logs.spec(log).attribute("profile_entries")).of(DataType.DOUBLE_LONG_UNSIGNED).integer
    expect(room, "profile_entries").to_meet(room >= int(count), f"at least {count}", meter.last_exchange)


@then(parsers.re(rf"the {LOG} holds at least (?P<count>\d+) entries"))
def log_holds(watched_logs: WatchedLogs, log: str, count: str) -> None:
    """A meter may log only the first of the bench's attempts, and then has not filled the log."""
    new, held = len(watched_logs[log].new()), len(watched_logs[log].all())
    if held < int(count) and new < _FEWEST_TIMES:
        raise Inconclusive(f"what the bench did left only {new} entries in the {log} log")
    expect(held, "the number of entries").to_meet(held >= int(count), f"at least {count}", watched_logs[log].evidence)


@then(parsers.re(rf"the event object of the {LOG} shows its last event, or (?P<none>\d+) if it has none"))
def event_object_follows(meter: Meter, watched_logs: WatchedLogs, log: str, none: str) -> None:
    opened = watched_logs.open(log)
    assert opened.event_object is not None
    in_order = meter.get(opened.spec.attribute("sort_method")).integer == SortMethod.FIRST_IN_FIRST_OUT
    before = opened.all()
    shown, evidence = meter.get(opened.event_object.value).integer, meter.last_exchange
    codes = [event.code for event in before] or [int(none)]
    if opened.all() != before:
        raise Inconclusive(f"the {log} log grew while the bench was reading")
    # In a sorted log, the last entry need not be the newest.
    allowed = codes[-1:] if in_order else sorted(set(codes))
    expect(shown, f"the event object {opened.event_object.obis}").to_be_one_of(allowed, evidence)


@then(parsers.re(f"read by range around one of its new entries, the {LOG} has the entries of that time alone"))
def range_selects(meter: Meter, watched_logs: WatchedLogs, log: str) -> None:
    watched = watched_logs[log]
    times = sorted({event.time.instant(meter.zone) for event in watched.new()})
    if len(times) < _FEWEST_TIMES:
        raise Inconclusive(f"the {log} log has new entries of {len(times)} different times only")
    middle = times[len(times) // 2]
    wanted = [event for event in watched.all() if abs(event.time.instant(meter.zone) - middle) <= 1]
    reading = meter.read_range(watched.spec, watched.layout, middle - 1, middle + 1)
    if isinstance(reading.result, AccessResult):
        expect(reading.result, "the answer").to_meet(False, "the entries in the range", reading.exchange)
    got = watched.between(middle - 1, middle + 1)
    shown = [[f"{event.time} {event.code}" for event in events] for events in (got, wanted)]
    expect(shown[0], "the entries").to_be(shown[1], watched.evidence)


@then(parsers.re(f"each entry of the {LOG} is its time and its event, in full"))
def entries_are_plain(meter: Meter, watched_logs: WatchedLogs, log: str) -> None:
    watched = watched_logs[log]
    assert watched.event_object is not None
    columns = [str(column.attribute) for column in watched.layout.columns]
    wanted = [str(watched.layout.clock.attribute), str(watched.event_object.value)]
    expect(columns, "the columns").to_be(wanted, meter.last_exchange)
    entries = watched.layout.entries(meter.get(watched.spec.value))
    if len(entries) < 2:
        raise Inconclusive(f"the {log} log has fewer than two entries")
    short = [number for number, entry in enumerate(entries, 1) if any(map(is_omitted, entry))]
    expect(short, "the entries that leave a value out").to_be([], meter.last_exchange)
