"""A concentrator's alarms (B36, S36) and its digital inputs and outputs (B37, S37)."""

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.concentrator import Concentrator, succeeded
from meterbench.clients.concentrator_lists import AlarmList, Fields, SignalList
from meterbench.clients.transaction import Transaction
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.stg.messages import Record
from meterbench.results.checks import NotApplicable, expect
from meterbench.specs.vocabulary import Change
from steps.dtc.events import EVENT, TOLERANCE_SECONDS
from steps.flow import taken

_SETTINGS = r"(?P<settings>\w+=\d+(?:, \w+=\d+)*)"
_SIGNAL = r"(?P<kind>input|output) (?P<number>\d)"
_EVENTS = r"(?P<on>\d/\d+) for on and (?P<off>\d/\d+) for off"


@pytest.fixture
def alarm_list(concentrator: Concentrator) -> AlarmList:
    return AlarmList(concentrator)


@pytest.fixture
def signal_list(concentrator: Concentrator) -> SignalList:
    return SignalList(concentrator)


def _fields(settings: str) -> Fields:
    return dict(each.split("=") for each in settings.split(", "))


def _event_fields(kind: str, on: str, off: str) -> Fields:
    return {
        f"{kind.title()}{edge}Ev{part}": number
        for edge, event in (("On", on), ("Off", off))
        for part, number in zip(("group", "code"), event.split("/"), strict=True)
    }


def _signal(signal_list: SignalList, kind: str, number: str) -> str:
    if (name := f"{kind.title()} {number}") not in signal_list.read():
        raise NotApplicable(f"S37 shows no {kind} {number}")
    return name


@when(parsers.re(rf"B36 gives the alarm {EVENT} {_SETTINGS}"), target_fixture="order")
def configure_alarm(alarm_list: AlarmList, event: str, settings: str) -> Transaction:
    return taken(alarm_list.put({event: _fields(settings)}))


@given(parsers.re(rf"the alarm {EVENT} is reset and has {_SETTINGS}"))
def has_alarm(alarm_list: AlarmList, event: str, settings: str) -> None:
    succeeded(alarm_list.put({event: alarm_list.DEFAULTS | {"AlReg": "0"} | _fields(settings)}))


@when(parsers.re(r"B36 has (?P<field>AlRst|AlConfigRst) Y"), target_fixture="order")
def reset_alarms(concentrator: Concentrator, alarm_list: AlarmList, field: str) -> Transaction:
    if field == "AlRst":
        concentrator.changes.require(Change.DATA, "AlRst")
        concentrator.changes.cannot_undo(f"the alarm register of {concentrator.id} was reset")
    return taken(alarm_list.send([Record("B36", {"AlRst": "N", "AlConfigRst": "N", field: "Y"})]))


@then(parsers.re(rf"the order's S36 shows the alarm {EVENT} with {_SETTINGS}"))
def order_shows_alarm(order: Transaction, alarm_list: AlarmList, event: str, settings: str) -> None:
    shown = alarm_list.shown_by(order).get(event, {})
    for name, value in _fields(settings).items():
        expect(shown.get(name), f"{name} of the alarm {event}").to_be(value, alarm_list.evidence)


@given(parsers.re(rf"the alarm {EVENT} is (?P<state>present|absent)"))
@then(parsers.re(rf"the alarm {EVENT} is (?P<state>present|absent)"))
def alarm_is(concentrator: Concentrator, alarm_list: AlarmList, event: str, state: str) -> None:
    concentrator.clock.sleep(TOLERANCE_SECONDS)
    register = alarm_list.all_fields().get(event, {}).get("AlReg") or "0"
    expect(register, f"AlReg of the alarm {event}").to_be(str(int(state == "present")), alarm_list.evidence)


@then(parsers.re(rf"S36 leaves out the alarm {EVENT}"))
def leaves_out_alarm(alarm_list: AlarmList, event: str) -> None:
    shown = alarm_list.all_fields().get(event)
    expect(shown, f"the alarm {event} in S36").to_be(None, alarm_list.evidence)


@when(parsers.re(rf"B37 gives {_SIGNAL} the events {_EVENTS}"), target_fixture="order")
def configure_signal(signal_list: SignalList, kind: str, number: str, on: str, off: str) -> Transaction:
    return taken(signal_list.put({_signal(signal_list, kind, number): _event_fields(kind, on, off)}))


@given(parsers.re(rf"the concentrator's {_SIGNAL} has the events {_EVENTS}"))
def has_signal(signal_list: SignalList, kind: str, number: str, on: str, off: str) -> None:
    succeeded(configure_signal(signal_list, kind, number, on, off))


@given(parsers.re(r"B37 has switched output (?P<number>\d) (?P<state>on|off)"))
@when(parsers.re(r"B37 switches output (?P<number>\d) (?P<state>on|off)"))
def switch_output(signal_list: SignalList, number: str, state: str) -> None:
    succeeded(signal_list.put({_signal(signal_list, "output", number): {"OutputStatus": str(int(state == "on"))}}))


@when(parsers.re(r"B37 has (?P<field>OutputRst|IOConfigRst) Y"), target_fixture="order")
def reset_signals(signal_list: SignalList, field: str) -> Transaction:
    return taken(signal_list.send([Record("B37", {"OutputRst": "N", "IOConfigRst": "N", field: "Y"})]))


@when(parsers.re(r"the concentrator's input (?P<number>\d) goes (?P<state>on|off)"))
def switch_input(concentrator_stimuli: Stimuli, number: str, state: str) -> None:
    concentrator_stimuli.apply(f"input-{number}", state)


@then(parsers.re(rf"the order's S37 shows {_SIGNAL} with the events {_EVENTS}"))
def order_shows_signal(order: Transaction, signal_list: SignalList, kind: str, number: str, on: str, off: str) -> None:
    shown = signal_list.shown_by(order).get(f"{kind.title()} {number}", {})
    for name, value in _event_fields(kind, on, off).items():
        expect(shown.get(name, "0"), f"{name} of {kind} {number}").to_be(value, signal_list.evidence)


@then(parsers.re(rf"S37 shows {_SIGNAL} as (?P<state>on|off)"))
def signal_is(concentrator: Concentrator, signal_list: SignalList, kind: str, number: str, state: str) -> None:
    concentrator.clock.sleep(TOLERANCE_SECONDS)
    status = signal_list.status(kind.title(), int(number))
    expect(status, f"the status of {kind} {number}").to_be(str(int(state == "on")), signal_list.evidence)
