"""The masks of the ten event logs, and the events that they record and report."""

from collections.abc import Callable
from dataclasses import replace

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.association import Reply
from meterbench.clients.event_log import WatchedLogs
from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms import apdu
from meterbench.protocols.dlms.data import Data, DataType, array
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.dlms.services import EventNotification, GetRequest, Reference
from meterbench.results.checks import Inconclusive, expect
from meterbench.transports.trace import Exchange
from steps.energa.ports import Ports
from steps.energa.quality import usual_limits
from steps.energa.security import exceed_login_limit, physical_port
from steps.energa.stimuli import hold
from steps.energa.values import OBJECTS, Table, change_setting, number
from steps.event_logs import LOG, log_does_not_gain, log_gains
from steps.tables import numbers

_CODES = 256
_ALL, _NONE = "1" * _CODES, "0" * _CODES
_MOST_NOTIFICATIONS = 64
_LOGS_AND_EVENTS = {spec.obis for name, spec in OBJECTS.items() if name.endswith(("-log", "-event"))}
_AWAY_SECONDS = 180


def _set_masks(meter: Meter, log: str, record: str, report: str = _NONE) -> None:
    masks = array(Data(DataType.BIT_STRING, bits) for bits in (record, report))
    meter.change(OBJECTS[f"{log.replace(' ', '-')}-mask"].value, masks)


def _bits(codes: list[int], bit: str) -> str:
    return "".join(bit if code in codes else "10"[int(bit)] for code in range(_CODES))


@given(parsers.re(f"the masks of the {LOG} record all and report nothing"))
def record_all(meter: Meter, watched_logs: WatchedLogs, log: str) -> None:
    _set_masks(meter, log, _ALL)
    watched_logs.watch(log)


@given(parsers.re(rf"the {LOG}'s record mask has (?P<which>only|all but) the bits (?P<codes>[\d, ]+)"))
@when(parsers.re(rf"the {LOG}'s record mask gets (?P<which>only|all but) the bits (?P<codes>[\d, ]+)"))
def record_some(meter: Meter, watched_logs: WatchedLogs, log: str, which: str, codes: str) -> None:
    _set_masks(meter, log, _bits(numbers(codes), str(int(which == "only"))))
    watched_logs.watch(log)


@then(parsers.re(rf"the {LOG} gains one of the events (?P<codes>[\d, ]+)"))
def gains_one_of(watched_logs: WatchedLogs, timeouts: Timeouts, log: str, codes: str) -> None:
    wanted = set(numbers(codes))
    new = watched_logs[log].await_codes(wanted.intersection, timeouts.event)
    expect(new, f"the new events of the {log} log").to_meet(
        bool(wanted & set(new)), f"one of {codes}", watched_logs[log].evidence
    )


@when(
    parsers.parse("unless that is one of the events {low:d} to {high:d}, it changes what else event {event:d} may mean")
)
def change_alternatives(
    watched_logs: WatchedLogs, timeouts: Timeouts, low: int, high: int, event: int, datatable: Table
) -> None:
    log, own = watched_logs["standard"], set(range(low, high + 1))
    for code, setting in datatable[1:]:
        if int(code) == event and not own.intersection(log.await_codes(own.intersection, timeouts.quiet)):
            change_setting(log.meter, setting)


@when(parsers.re(f"the bench causes an event of the {LOG}"))
def cause_event(request: pytest.FixtureRequest, meter: Meter, clock: Clock, log: str) -> None:
    fixture = request.getfixturevalue

    def sag() -> None:
        usual_limits(meter, 10)
        hold(meter, fixture("stimuli"), clock, "voltage-l1", "195", 20)

    def switch() -> None:
        fixture("energa_breaker").bring_to(ControlState.CONNECTED)
        fixture("energa_breaker").bring_to(ControlState.DISCONNECTED)

    causes: dict[str, Callable[[], object]] = {
        "standard": lambda: change_setting(meter, "rated-voltage"),
        "theft": lambda: hold(meter, fixture("stimuli"), clock, "terminal-cover", "open", 10),
        "disconnect": switch,
        "security": lambda: exceed_login_limit(meter, fixture("declaration"), fixture("ports")),
        "voltage": sag,
        "communication": lambda: visit_port(fixture("ports"), clock, "remote"),
        "clock": lambda: fixture("meter_time").shift(number(meter, "clock-shift-limit") + 60),
        "outage": lambda: hold(
            meter, fixture("stimuli"), clock, "mains", "off", number(meter, "long-failure-threshold") + 10
        ),
    }
    causes[log]()


@when(parsers.re(r"the management client comes and goes on the (?P<port>remote|optical|modem) port"))
def visit_port(ports: Ports, clock: Clock, port: str) -> None:
    """With a pause on either side, for a meter that tells the end of a communication by silence."""
    with ports.routing("management", port):
        clock.sleep(_AWAY_SECONDS)
        ports.meter.time()
    clock.sleep(_AWAY_SECONDS)


@then(parsers.re(rf"the {LOG} gains the events that this table gives the (?P<port>\w+) port"))
def gains_by_port(
    watched_logs: WatchedLogs,
    declaration: Declaration,
    clock: Clock,
    timeouts: Timeouts,
    log: str,
    port: str,
    datatable: Table,
) -> None:
    """Beside them it may gain those of the remote port, through which the bench reads it."""
    by_port = {name.lower(): codes for name, codes in datatable[1:]}
    used = [physical_port(declaration, each) for each in (port, "remote")]
    log_gains(watched_logs, timeouts, log, "gains", by_port[used[0]])
    others = ", ".join(codes for name, codes in by_port.items() if name not in used)
    log_does_not_gain(watched_logs, clock, timeouts, log, others)


@then("each log has room for its least number of events, and should have room for 1000")
def logs_have_room(meter: Meter, datatable: Table) -> None:
    for log, least in datatable[1:]:
        room = number(meter, f"{log.replace(' ', '-')}-log.profile_entries")
        expect(room, f"the room in the {log} log").to_lie_between(int(least), None, "entries", meter.last_exchange)
        expect(room, f"the room in the {log} log", inferred=True).to_lie_between(
            1000, None, "entries", meter.last_exchange
        )


@given(parsers.parse("the theft log's report mask has only bit {code:d}"))
def report_one(meter: Meter, code: int) -> None:
    _set_masks(meter, "theft", _ALL, _bits([code], "1"))


@then(
    parsers.parse(
        "as the terminal cover is opened and closed, the management client is notified of event {code:d} alone"
    )
)
def notified_of(meter: Meter, stimuli: Stimuli, clock: Clock, timeouts: Timeouts, code: int) -> None:
    """All that comes before the answer to a later request was sent unasked."""
    usual = meter.clients["management"].proposal
    client = meter.associate("management", replace(usual, services=usual.services | Conformance.EVENT_NOTIFICATION))
    association, link, unknown = client.association, client.association.carrier.link, []
    try:
        for state in ("open", "closed"):
            stimuli.apply("terminal-cover", state)
            clock.sleep(timeouts.quiet)
        request = GetRequest(client.next_invoke(), Reference(OBJECTS["clock"].value)).encode()
        evidence, codes = Exchange(link.send(association.protect(request), "GET the clock, as a follow-up")), []
        for _ in range(_MOST_NOTIFICATIONS):
            content, entry = link.receive()
            reply = association.deciphered(Reply(*apdu.decode(content), Exchange(received=entry)))
            reply.require_sound()
            if not isinstance(reply.message, EventNotification):
                break
            if reply.message.attribute.obis in (OBJECTS["theft-event"].obis, OBJECTS["theft-log"].obis):
                evidence = reply.exchange
                codes.append(_code_in(reply.message.value))
            elif reply.message.attribute.obis not in _LOGS_AND_EVENTS:
                unknown.append(str(reply.message.attribute))
    finally:
        association.abort()
    if unknown and not codes:
        raise Inconclusive(f"the meter notified {unknown[0]}, in which the bench cannot tell an event")
    expect(codes, "the theft events notified").to_be([code], evidence)


def _code_in(value: Data) -> int:
    """The text gives no form: the code alone, or a log entry, perhaps in an array."""
    while isinstance(value.value, tuple) and value.value:
        value = value.value[-1]
    return value.integer
