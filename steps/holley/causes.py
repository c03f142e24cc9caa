"""What the bench does to make each event of a DTSD545 happen."""

import re
import secrets
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import timedelta
from itertools import cycle
from typing import Any

import pytest
from pytest_bdd import parsers, step

from meterbench.clients.conversation import Conversation
from meterbench.clients.meter_time import CLOCK
from meterbench.clients.probing import probe
from meterbench.clock import Clock
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.calendar import Calendar, Day, Season, Week
from meterbench.protocols.dlms.data import Data, DataType, array, long_unsigned, octet_string, structure
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.dlms.security import KEY_SIZE
from meterbench.protocols.dlms.security_setup import KeyId
from meterbench.results.checks import Inconclusive
from meterbench.specs.files import load
from meterbench.specs.holley import END_OF_TAMPER, LOG_OF_EVENT
from meterbench.specs.vocabulary import Change
from steps.holley.billing import schedule_billing
from steps.holley.clients import install_firmware, replace_reading_key
from steps.holley.declared import Holley
from steps.holley.profiles import change_period, lose_entries
from steps.holley.relay import clear_tamper_filter
from steps.mains import restart_meter
from steps.refusals import note_failed_attempt

EVENT = r'"(?P<event>[\w-]+)"'
_SENSED = {event: (stimulus, state) for stimulus, states in load("sensors").items() for state, event in states.items()}
_SENSED |= {
    "module-removed": ("module", "removed"),
    "module-replaced": ("module", "replaced"),
    "current-bypass": ("current-bypass", "fitted"),
    "phase-and-neutral-swapped": ("phase-and-neutral", "swapped"),
    "over-temperature": ("temperature", "high"),
}
# The threshold's name, its volts, and the volts beyond it. All lie in the meter's operating range.
_EXCURSIONS = {
    "undervoltage": ("sag", 200, 190),
    "overvoltage": ("swell", 250, 260),
    "high-voltage": ("high-voltage", 260, 270),
}
_DELAY_SECONDS = _SMALL = 10
_WRONG_MODEM_SETTINGS = {
    "pdp-context-failure": ("gprs-setup", "apn", octet_string(b"unknown.invalid")),
    "modem-user-initialization-failure": (
        "modem-configuration",
        "initialization_string",
        array([structure(octet_string(b"AT+NOSUCH=1"), octet_string(b"OK"), long_unsigned(0))]),
    ),
}
# Time for a meter to start, try its modem, and give up.
_TRYING_SECONDS = 180


class Causes:
    """A method is named after its event, and takes the phase. What it applies lasts until `end`."""

    def __init__(self, fixture: Callable[[str], Any]) -> None:
        self._fixture = fixture
        self.holley: Holley = fixture("holley")
        self.stimuli: Stimuli = fixture("stimuli")
        self.clock: Clock = fixture("clock")
        self.meter = self.holley.meter
        self._applied: list[str] = []
        self._times = 0
        self._nudges: dict[str, Iterator[Data]] = {}

    def begin(self, event: str) -> None:
        self.meter.changes.require(Change.DATA, "making the meter log an event")
        self._times += 1
        family, phase = re.sub(r"-l\d$", "", event), [int(event[-1])] if event[-1].isdigit() else []
        tampers = LOG_OF_EVENT.get(event) == "fraud" or event in (*END_OF_TAMPER, "module-replaced") or phase
        if tampers and self._times == 1 and not self.holley.asked("tamper-codes"):
            clear_tamper_filter(self.holley)
        if event in _SENSED:
            self._apply(*_SENSED[event])
        elif family in _EXCURSIONS:
            self._leave_band(*_EXCURSIONS[family], *phase or [1])
        elif event in _WRONG_MODEM_SETTINGS:
            self._start_with(*_WRONG_MODEM_SETTINGS[event])
        elif event.endswith("-key-changed"):
            self._change_key(*event.split("-")[:2])
        elif event in ("scroll-list-changed", "button-list-changed"):
            self._drop_column(event.removesuffix("-changed"))
        elif method := getattr(self, family.replace("-", "_"), None):
            method(*phase)
        else:
            self._nudge(event.removesuffix("-changed"))

    def end(self) -> None:
        while self._applied:
            self.stimuli.release(self._applied.pop(0))

    def current_reversal(self, phase: int) -> None:
        self._apply(f"current-l{phase}", -5)

    def current_without_voltage(self, phase: int) -> None:
        self._apply(f"voltage-l{phase}", "off")
        self._apply(f"current-l{phase}", 5)

    def missing_voltage(self, phase: int) -> None:
        self._apply(f"current-l{phase}", 0)
        self._apply(f"voltage-l{phase}", "off")

    def phase_asymmetry(self) -> None:
        for phase, amperes in ((1, 20), (2, 0), (3, 0)):
            self._apply(f"current-l{phase}", amperes)

    def remote_disconnection(self) -> None:
        for state in (ControlState.CONNECTED, ControlState.DISCONNECTED):
            self._fixture("relay").control.bring_to(state, mode=2)

    def firmware_activated(self) -> None:
        if trouble := install_firmware(
            self.holley, self.meter, *map(self._fixture, ("device", "clock", "timeouts"))
        ).trouble:
            raise trouble

    def authentication_failure(self) -> None:
        note_failed_attempt(self.meter)
        conversation = Conversation.start(self.meter, "management")
        conversation.reconnect()
        association = conversation.association
        association.request()
        wrong = replace(association.keys, authentication=secrets.token_bytes(KEY_SIZE))
        probe(association, conversation.client.challenge_answer(wrong), "ACTION: a wrong answer to the challenge")
        self.meter.close()

    def clock_set(self) -> None:
        """The manual does not say how setting differs from synchronizing, so the bench does a little of each."""
        for seconds in (5, 600):
            self._fixture("meter_time").shift(seconds)
            self.clock.sleep(3)

    def clock_adjusted_new(self) -> None:
        self.holley.change("clock-shift-limit", 30, "s")
        self._fixture("meter_time").shift(600)
        self.meter.client.invoke(CLOCK.method("shift_time"), Data(DataType.LONG, 600))

    def billing_date_changed(self) -> None:
        schedule_billing(self.holley, f"03:{self._times:02}", "17")

    def seasons_changed(self) -> None:
        """Each table differs from what a meter in service has."""
        season, selector = Season.yearly(7, 2, 3), self.holley.number("script-codes", "t1")
        day = Day.switching(7, self.holley.spec("tariff-scripts").obis, {"00:00": selector, "03:07": selector})
        self._fixture("holley_calendar").program(Calendar(b"BENCH", (season,), (Week(season.week, (7,) * 7),), (day,)))

    weeks_changed = days_changed = seasons_changed

    def activation_time_changed(self) -> None:
        self._fixture("holley_calendar").activate_at(self.meter.time().wall + timedelta(days=400))

    def calendar_activated(self) -> None:
        self.seasons_changed()
        self._fixture("holley_calendar").activate()

    def demand_period_changed(self) -> None:
        self.holley.change("demand-period", 600 if self.holley.amount("demand-period", "s").value == 900 else 900, "s")

    def capture_period_changed(self) -> None:
        period = self.meter.layout(self.holley.spec("energy-profile")).period
        change_period(self.holley, "energy-profile", 600 if period == 900 else 900)

    def profile_columns_changed(self) -> None:
        lose_entries(self.holley, "energy-profile")
        self._drop_column("energy-profile")

    def _apply(self, stimulus: str, state: str | float) -> None:
        self._applied.append(stimulus)
        self.stimuli.apply(stimulus, state)

    def _leave_band(self, name: str, threshold: int, volts: int, phase: int) -> None:
        self.holley.change(f"{name}-threshold", threshold, "V")
        self.holley.change(f"{name}-delay", _DELAY_SECONDS, "s")
        self._apply(f"voltage-l{phase}", volts)

    def _nudge(self, name: str) -> None:
        """To and fro beside the first value, so that many changes stay in the setting's range."""
        place = self.holley.quantities.place(self.holley.spec(name).obis)
        if name not in self._nudges:
            first = self.meter.preserve(place, Change.SETTINGS)
            beside = first.integer + (1 if first.integer < _SMALL else -1)
            self._nudges[name] = cycle([Data(first.type, beside), first])
        self.meter.set(place, next(self._nudges[name]), Change.SETTINGS)

    def _drop_column(self, name: str) -> None:
        attribute = self.holley.spec(name).attribute("capture_objects")
        columns = self.meter.get(attribute).items
        if len(columns) < 2:
            raise Inconclusive(f"{name} has no item that the bench could take out")
        self.meter.change(attribute, array(columns[:-1]))

    def _change_key(self, client: str, key: str) -> None:
        setup, key_id = self._fixture("security_setup"), KeyId.named(key)
        outcome = replace_reading_key(self.holley, setup, key) if client == "reading" else setup.transfer_spare(key_id)
        if outcome.refused:
            raise Inconclusive(f"the meter did not take the new key: {outcome.text}")

    def _start_with(self, name: str, attribute_name: str, wrong: Data) -> None:
        """Through the optical port, since the setting takes the meter off its network."""
        attribute, local = self.holley.spec(name).attribute(attribute_name), self._fixture("local_meter")
        self.meter.close()
        right = local.preserve(attribute, Change.SETTINGS)
        local.set(attribute, wrong, Change.SETTINGS)
        restart_meter(local, self.stimuli, self.clock, lambda: self.clock.sleep(_TRYING_SECONDS))
        local.set(attribute, right, Change.SETTINGS)
        restart_meter(local, self.stimuli, self.clock, self._fixture("await_meter"))


@pytest.fixture
def causes(request: pytest.FixtureRequest) -> Causes:
    return Causes(request.getfixturevalue)


@step(parsers.re(f"the bench has caused {EVENT}"))
def cause(causes: Causes, event: str) -> None:
    causes.begin(event)


@step("that cause has ended")
def end_cause(causes: Causes) -> None:
    causes.end()
