"""The breaker of a direct meter and the external output of a transformer meter, and their log."""

from pytest_bdd import parsers, then, when

from meterbench.clients.breaker import Breaker
from meterbench.clients.errors import Refused
from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.disconnect_control import ALWAYS_CONNECTED
from meterbench.protocols.dlms.objects import ControlState
from meterbench.results.checks import expect
from steps.eredes.display import listed_columns
from steps.eredes.load_profile import names
from steps.eredes.loads import SETTLE_SECONDS
from steps.eredes.logs import settled_codes
from steps.eredes.tables import MODEL
from steps.tables import Table, numbers

_LOG = MODEL["breaker-log"]
_COLUMNS = 6


@when(parsers.re("the client commands the (?:output|breaker) to (?P<move>open|close)"))
def command(breaker: Breaker, clock: Clock, move: str) -> None:
    try:
        breaker.command("remote_disconnect" if move == "open" else "remote_reconnect")
    except Refused:
        # A meter may refuse a command that its mode rules out.
        if breaker.mode() != ALWAYS_CONNECTED:
            raise
    clock.sleep(SETTLE_SECONDS)


@then(parsers.re(r"the output is (?P<position>open|closed), with state (?P<state>\d)"))
def output_is(breaker: Breaker, position: str, state: str) -> None:
    meter = breaker.meter
    expect("closed" if breaker.supplies() else "open", "output_state").to_be(position, meter.last_exchange)
    shown = meter.get(MODEL["breaker"].attribute("control_state")).integer
    expect(shown, "control_state").to_be(int(state), meter.last_exchange)


@then(parsers.re(r"the new events of the breaker log are (?P<codes>\d+ and \d+)"))
def new_events_are(watched_logs: WatchedLogs, clock: Clock, timeouts: Timeouts, codes: str) -> None:
    log, expected = watched_logs["breaker"], numbers(codes)
    new = settled_codes(log, clock, timeouts, lambda so_far: len(so_far) >= len(expected))
    expect(new, "the new events of the breaker log").to_be(expected, log.evidence)


def _new_entry(watched_logs: WatchedLogs, timeouts: Timeouts) -> tuple[Data, ...]:
    log = watched_logs["breaker"]
    expect(len(log.await_codes(bool, timeouts.event)), "the number of new entries").to_be(1, log.evidence)
    # As it was sent: the log's reader would fill in a value that is left out.
    entry = log.layout.entries(log.meter.get(_LOG.value))[-1]
    expect(len(entry), "the number of columns").to_be(_COLUMNS, log.evidence)
    return entry


@then(parsers.parse("the breaker log's new entry ends with {limit} and {inhibition}"))
def entry_ends_with(meter: Meter, watched_logs: WatchedLogs, timeouts: Timeouts, limit: str, inhibition: str) -> None:
    last = [f"{value.type.label} {value.plain()}" for value in _new_entry(watched_logs, timeouts)[-2:]]
    expect(last, "the power limit and the inhibition").to_be([limit, inhibition], meter.last_exchange)


@then(parsers.parse("the breaker log's new entry goes from state {before:d} to state {after:d}"))
def entry_has_states(meter: Meter, watched_logs: WatchedLogs, timeouts: Timeouts, before: int, after: int) -> None:
    states = [value.integer for value in _new_entry(watched_logs, timeouts)[2:4]]
    expect(states, "the states before and after").to_be([before, after], meter.last_exchange)


@then(parsers.parse("the breaker log has room for {count:d} entries of these columns"))
def log_has_columns(meter: Meter, declaration: Declaration, datatable: Table, count: int) -> None:
    expected = names(listed_columns(datatable, declaration))
    expect(names(meter.layout(_LOG).columns), "the columns").to_be(expected, meter.last_exchange)
    room = meter.get(_LOG.attribute("profile_entries")).integer
    expect(room, "profile_entries").to_lie_between(count, None, "entries", meter.last_exchange)


@then(parsers.re("the breaker is still (?P<state>connected|disconnected), with no new event"))
def breaker_unmoved(breaker: Breaker, watched_logs: WatchedLogs, state: str) -> None:
    expect(breaker.state(), "the breaker").to_be(ControlState.named(state), breaker.meter.last_exchange)
    log = watched_logs["breaker"]
    expect(log.new_codes(), "the new events of the breaker log").to_be([], log.evidence)
