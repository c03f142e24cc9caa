"""What the bench does to make each event of table 47 happen. docs/idis-events.md has the same as a table."""

import re
import secrets
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pytest
from pytest_bdd import given, parsers, when

from meterbench.clients.conversation import Conversation
from meterbench.clients.defects import PROTECTION_DEFECTS, request_association
from meterbench.clients.mbus_channel import MBusChannel
from meterbench.clients.meter import Meter
from meterbench.clients.presence import POWER_CUT_SECONDS
from meterbench.clients.probing import probe, probe_as_is
from meterbench.clients.settings import try_change
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import Data, double_long_unsigned
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.dlms.security import KEY_SIZE
from meterbench.protocols.dlms.security_setup import KeyId
from meterbench.protocols.mbus.records import PERMANENT_ERROR, POWER_LOW
from meterbench.results.checks import Inconclusive
from meterbench.specs.files import load
from meterbench.specs.idis_events import EVENTS
from meterbench.specs.vocabulary import Change
from steps.idis import submeters
from steps.idis.model import OBJECTS
from steps.idis.supply_quality import Supply, await_quality_verdict
from steps.refusals import note_failed_attempt

_SENSED = {event: (stimulus, state) for stimulus, states in load("sensors").items() for state, event in states.items()}
_PARAMETERS = ("sag-time-threshold", "long-power-failure-threshold", "clock-shift-limit")
_STATUS_BITS = {"mbus-replace-battery": POWER_LOW, "mbus-permanent-error": PERMANENT_ERROR}
_DECLARED_BITS = {"mbus-fraud-attempt": "mbus-fraud-bit", "valve-alarm": "mbus-valve-alarm-bit"}
_UNDECLARED_FAILURES, _FAILED_READINGS = 3, 5
_EXTRA_SECONDS = 20
_CLIENT = "management"


class Provoker:
    """A method is named after its event, and takes the phase or the channel. A condition lasts until the case ends."""

    def __init__(self, fixture: Callable[[str], Any]) -> None:
        self._fixture = fixture
        self.meter: Meter = fixture("meter")
        self.stimuli: Stimuli = fixture("stimuli")
        self.clock: Clock = fixture("clock")
        self.timeouts: Timeouts = fixture("timeouts")
        self.declaration: Declaration = fixture("declaration")
        self.supply: Supply = fixture("supply")

    def provoke(self, event: str) -> None:
        self.meter.changes.require(Change.DATA, "making the meter log an event")
        family, number = re.sub(r"-l?\d$", "", event), event[-1] if event[-1].isdigit() else ""
        if event in _SENSED:
            self.stimuli.apply(*_SENSED[event])
        elif family in _STATUS_BITS or family in _DECLARED_BITS:
            self._report_status(family, int(number))
        else:
            getattr(self, family.replace("-", "_"))(*[int(number)] if number else [])

    def power_down(self) -> None:
        self.supply.hold("mains", "off", POWER_CUT_SECONDS)

    power_up = power_down

    def long_power_failure(self) -> None:
        self.supply.hold("mains", "off", *self.supply.duration("long-power-failure-threshold", _EXTRA_SECONDS))

    def clock_invalid(self) -> None:
        self._fixture("meter_time").preserve()
        self.stimuli.apply("power-reserve", "exhausted")
        self.power_down()

    def error_register_cleared(self) -> None:
        self._clear("error-register")

    def alarm_register_cleared(self) -> None:
        self._clear("alarm-register-1")

    def parameter_changed(self) -> None:
        """The text does not say what a parameter is, so the bench changes each of these that it may."""
        values = {OBJECTS[name].value: self.meter.get(OBJECTS[name].value) for name in _PARAMETERS}
        changed = [try_change(self.meter, each, Data(old.type, old.value + 1)) for each, old in values.items()]
        if not any(changed):
            raise Inconclusive("the meter lets the bench change none of its time thresholds")
        # "One or more parameters": a meter may log them together, when the association ends.
        self.meter.close()

    def key_changed(self) -> None:
        if (outcome := self._fixture("security_setup").transfer_spare(KeyId.AUTHENTICATION)).refused:
            raise Inconclusive(f"the meter did not take the new key: {outcome.text}")

    def authentication_failure(self) -> None:
        def fail(conversation: Conversation) -> None:
            conversation.reconnect()
            association = conversation.association
            if association.credentials.password:
                request_association(association, "a wrong password")
                return
            association.request()
            wrong = replace(association.keys, authentication=secrets.token_bytes(KEY_SIZE))
            probe(association, conversation.client.challenge_answer(wrong), "ACTION: a wrong answer to the challenge")

        self._fail_repeatedly("authentication-failure", Conversation.start(self.meter, _CLIENT), fail)

    def decryption_failure(self) -> None:
        def fail(conversation: Conversation) -> None:
            conversation.read_afresh()
            plain = conversation.valid_request().encode()
            damaged = PROTECTION_DEFECTS["a wrong tag"](conversation.association, plain)
            probe_as_is(conversation.association, damaged, "GET with a wrong tag", plain)

        self._fail_repeatedly("decryption-failure", Conversation.start(self.meter, _CLIENT), fail)

    def replay_attack(self) -> None:
        note_failed_attempt(self.meter)
        conversation = Conversation.start(self.meter, _CLIENT)
        plain = conversation.valid_request().encode()
        request = conversation.association.protect(plain)
        for note in ("GET", "the same bytes again"):
            probe_as_is(conversation.association, request, note, plain)
        self.meter.close()

    def local_communication_attempt(self) -> None:
        local: Meter = self._fixture("local_meter")
        local.associate("public")
        local.close()

    def remote_disconnection(self) -> None:
        breaker = self._fixture("switches")["the breaker"]
        for state in (ControlState.CONNECTED, ControlState.DISCONNECTED):
            breaker.bring_to(state, mode=2)

    def switching_failure(self) -> None:
        breaker = self._fixture("switches")["the breaker"]
        breaker.bring_to(ControlState.CONNECTED, mode=2)
        self.stimuli.apply("breaker", "jammed")
        breaker.attempt("remote_disconnect")

    def unexpected_consumption(self) -> None:
        self.remote_disconnection()
        self.stimuli.apply("bypass", "fitted")

    def undervoltage(self, phase: int) -> None:
        self.supply.excursion("sag", phase, 5, _EXTRA_SECONDS)

    voltage_normal = undervoltage

    def missing_voltage(self, phase: int) -> None:
        seconds, _ = self.supply.duration("cut-time-threshold", 0)
        self.stimuli.apply(f"voltage-l{phase}", "off")
        self.clock.sleep(seconds)

    def bad_voltage_quality(self, phase: int) -> None:
        logs = self._fixture("watched_logs")
        logs.watch("power quality")
        self.supply.hold(f"voltage-l{phase}", 0.8 * self.supply.limits.nominal, 21 * 60)
        await_quality_verdict(logs, self.timeouts)

    def phase_asymmetry(self) -> None:
        for phase, amperes in ((1, 10), (2, 0), (3, 0)):
            self.stimuli.apply(f"current-l{phase}", amperes)

    def mbus_device_installed(self, number: int) -> None:
        self._channel(number)

    def mbus_communication_error(self, number: int) -> None:
        """The text does not say how many readings have to fail."""
        channel = self._channel(number)
        channel.submeter.silent = True
        for _ in range(_FAILED_READINGS):
            channel.ask_for_capture()
            self.clock.sleep(self.timeouts.quiet)

    def mbus_communication_ok(self, number: int) -> None:
        self._channel(number).submeter.silent = False
        submeters.read(self._channel(number))

    def valve_remote_disconnection(self, number: int) -> None:
        self._channel(number)
        for state in (ControlState.CONNECTED, ControlState.DISCONNECTED):
            self._fixture("switches")[f"valve {number}"].bring_to(state, mode=2)

    def _channel(self, number: int) -> MBusChannel:
        channel: MBusChannel = self._fixture("mbus_channel")(number)
        if not channel.submeter.readouts:
            submeters.install(channel)
        return channel

    def _report_status(self, family: str, number: int) -> None:
        if family in _DECLARED_BITS and _DECLARED_BITS[family] not in self.declaration.options:
            raise Inconclusive(f"the text names no status bit for {family}; declare {_DECLARED_BITS[family]}")
        channel = self._channel(number)
        bit = _STATUS_BITS.get(family) or int(str(self.declaration.options[_DECLARED_BITS[family]]))
        channel.submeter.set_status_bit(bit)
        submeters.read(channel)

    def _clear(self, register: str) -> None:
        attribute = OBJECTS[register].value
        if bits := self.meter.get(attribute).integer:
            self.meter.changes.cannot_undo(f"the bits 0x{bits:08X} of {attribute.obis} were cleared")
        self.meter.set(attribute, double_long_unsigned(0), Change.DATA)

    def _fail_repeatedly(self, event: str, conversation: Conversation, fail: Callable[[Conversation], None]) -> None:
        """A meter may lock a client out, so the bench fails no more often than it has to."""
        declared, log = self.declaration.options.get("failures-before-event"), None
        if not isinstance(declared, int):
            log = self._fixture("watched_logs").open("fraud")
            log.mark()
        for _ in range(declared if isinstance(declared, int) else _UNDECLARED_FAILURES):
            note_failed_attempt(self.meter)
            fail(conversation)
        self.meter.close()
        code = EVENTS[event].code
        if log and code not in log.await_codes(lambda new: code in new, self.timeouts.quiet):
            raise Inconclusive(f"{_UNDECLARED_FAILURES} failures were not logged; declare failures-before-event")


@pytest.fixture
def provoker(request: pytest.FixtureRequest) -> Provoker:
    return Provoker(request.getfixturevalue)


@when(parsers.re(r"the bench provokes (?P<event>[a-z0-9-]+)"))
def provoke(provoker: Provoker, event: str) -> None:
    provoker.provoke(event)


@given(parsers.re(r"the bench has provoked (?P<event>[a-z0-9-]+)"))
def has_provoked(provoker: Provoker, clock: Clock, timeouts: Timeouts, event: str) -> None:
    provoker.provoke(event)
    clock.sleep(timeouts.quiet)


@when(parsers.re(r"the bench provokes (?P<event>[a-z0-9-]+) (?P<times>\d+) times, (?P<seconds>\d+) s apart"))
def provoke_repeatedly(provoker: Provoker, clock: Clock, event: str, times: str, seconds: str) -> None:
    for _ in range(int(times)):
        provoker.provoke(event)
        clock.sleep(int(seconds))
