"""The injection phase, version and parameters of the PRIME module."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

import pytest
from pytest_bdd import given, parsers, then, when

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import Data, DataType, boolean, enum, long_unsigned, structure
from meterbench.protocols.dlms.recurrence import Recurrence, execution_times
from meterbench.results.checks import expect
from meterbench.specs.obis import Attribute
from meterbench.specs.vocabulary import Change
from steps.answers import PASSING_TROUBLE
from steps.eredes.access import require_taken
from steps.eredes.loads import PHASES
from steps.eredes.tables import MODEL

_PHASE, _VERSION = MODEL["injection-phase"].value, MODEL["prime-version"].value
_SCHEDULE = MODEL["prime-version-schedule"]
# Each setting's object, and its type in annex C2.4.
_SETTINGS = {
    "injection switch": ("three-phase-injection", DataType.BOOLEAN),
    "injection mode": ("injection-mode", DataType.ENUM),
    "power control": ("prime-power-control", DataType.BOOLEAN),
    "channel selection": ("prime-channel-selection", DataType.BIT_STRING),
    "shortest search time": ("prime-shortest-search-time", DataType.LONG_UNSIGNED),
    "longest search time": ("prime-longest-search-time", DataType.LONG_UNSIGNED),
    "coding": ("prime-coding", DataType.BIT_STRING),
    "SAR size": ("prime-sar-size", DataType.INTEGER),
    "ARQ": ("prime-arq", DataType.BOOLEAN),
}
_SETTING = f"(?P<name>{'|'.join(_SETTINGS)})"


class PrimeVersion(Remedy):
    kind: str = "prime-version"
    version: int

    def put_back(self, site: Site) -> None:
        Module(site.meter, site.clock, site.get(Timeouts)).bring_to(self.version)


class Module:
    def __init__(self, meter: Meter, clock: Clock, timeouts: Timeouts) -> None:
        self._meter, self._clock, self._timeouts = meter, clock, timeouts
        # The phases that the case has cut, in order.
        self.dead: list[int] = []

    def awaited(self, attribute: Attribute, done: Callable[[Any], object]) -> Any:
        """The value, once it is as awaited or the time is up."""
        return poll(self._clock, lambda: self._meter.get(attribute).value, done, self._timeouts.event)

    def preserve_version(self) -> None:
        remedy = PrimeVersion(version=self._meter.get(_VERSION).integer)
        self._meter.will_put_back("the PRIME version", remedy, self._timeouts)

    def execute(self, version: int) -> None:
        self._meter.invoke(MODEL["prime-version-scripts"].method("execute"), long_unsigned(version), Change.SETTINGS)

    def bring_to(self, version: int) -> None:
        if self._meter.get(_VERSION).integer != version:
            self.execute(version)
        if (shown := self.awaited(_VERSION, lambda value: value == version)) != version:
            raise Refused(f"after script {version} the PRIME version is {shown}", self._meter.last_exchange)


@pytest.fixture
def prime_module(meter: Meter, clock: Clock, timeouts: Timeouts) -> Module:
    return Module(meter, clock, timeouts)


def _value(name: str, text: str) -> Data:
    kind = _SETTINGS[name][1]
    if kind is DataType.BOOLEAN:
        return boolean(text == "true")
    return Data(kind, text if kind is DataType.BIT_STRING else int(text))


@when(parsers.re(rf"the client writes (?P<text>\w+) to the PRIME {_SETTING}"))
def write_setting(meter: Meter, name: str, text: str) -> None:
    require_taken(meter, MODEL[_SETTINGS[name][0]].value, _value(name, text), f"{text} to the {name}")
    meter.close()


@then(parsers.re(rf"the PRIME {_SETTING} reads (?P<text>\w+)"))
def setting_reads(meter: Meter, name: str, text: str) -> None:
    held = meter.get(MODEL[_SETTINGS[name][0]].value)
    expect(held.tagged(), f"the {name}").to_be(_value(name, text).tagged(), meter.last_exchange)


@then(parsers.parse("the active PRIME channels become {bits}"))
def active_channels_become(meter: Meter, prime_module: Module, bits: str) -> None:
    shown = prime_module.awaited(MODEL["prime-active-channels"].value, lambda value: value == bits)
    expect(shown, "the active channels").to_be(bits, meter.last_exchange)


@given(parsers.parse("three-phase injection is on, in mode {mode:d}"))
def injection_is_on(meter: Meter, prime_module: Module, mode: int) -> None:
    meter.change(MODEL["three-phase-injection"].value, boolean(True))
    meter.change(MODEL["injection-mode"].value, enum(mode))
    possible = [mode] if mode else list(PHASES)
    shown = prime_module.awaited(_PHASE, lambda phase: phase in possible)
    expect(shown, "the injection phase").to_be_one_of(possible, meter.last_exchange)


@then(parsers.parse("in injection mode {mode:d} the signal is on L{phase:d}"))
def mode_names_phase(meter: Meter, prime_module: Module, mode: int, phase: int) -> None:
    write_setting(meter, "injection mode", str(mode))
    shown = prime_module.awaited(_PHASE, lambda value: value == phase)
    expect(shown, "the injection phase").to_be(phase, meter.last_exchange)


@when("the phase with the signal loses its voltage")
def cut_injection_phase(meter: Meter, prime_module: Module, stimuli: Stimuli) -> None:
    phase = meter.get(_PHASE).integer
    expect(phase, "the injection phase").to_be_one_of(PHASES, meter.last_exchange)
    prime_module.dead.append(phase)
    stimuli.apply(f"voltage-l{phase}", "off")


@then("the signal moves to a live phase")
def signal_moves(meter: Meter, prime_module: Module) -> None:
    live = [phase for phase in PHASES if phase not in prime_module.dead]
    shown = prime_module.awaited(_PHASE, lambda phase: phase in live)
    expect(shown, "the injection phase").to_be_one_of(live, meter.last_exchange)


@then("the signal stays on that phase")
def signal_stays(meter: Meter, prime_module: Module) -> None:
    shown = prime_module.awaited(_PHASE, lambda phase: phase != prime_module.dead[-1])
    expect(shown, "the injection phase").to_be(prime_module.dead[-1], meter.last_exchange)


@given(parsers.parse("the PRIME version is {version:d}"))
def version_is(prime_module: Module, version: int) -> None:
    prime_module.preserve_version()
    prime_module.bring_to(version)


@when(parsers.parse("the client executes PRIME version script {version:d}"))
def execute_script(meter: Meter, prime_module: Module, version: int) -> None:
    prime_module.preserve_version()
    try:
        prime_module.execute(version)
    except Refused as refusal:
        if refusal.result in PASSING_TROUBLE:
            raise
        expect(str(refusal), "the answer").to_meet(False, "success", refusal.evidence)
    meter.close()


@when(parsers.re(r"the client schedules PRIME version (?P<version>\d) for (?P<seconds>\d+) s (?P<side>from now|ago)"))
def schedule_version(meter: Meter, prime_module: Module, version: str, seconds: str, side: str) -> None:
    prime_module.preserve_version()
    script = _SCHEDULE.attribute("executed_script")
    # The annex names another table here than in its heading, so the meter's own name for it stays.
    table, _ = meter.get(script).members(2)
    require_taken(meter, script, structure(table, long_unsigned(int(version))), "the script")
    wall = meter.time().wall + timedelta(seconds=int(seconds) * (-1 if side == "ago" else 1))
    require_taken(meter, _SCHEDULE.attribute("execution_time"), execution_times(Recurrence.once(wall)), "the time")


@then(parsers.parse("after {seconds:d} s the PRIME version is still {version:d}"))
def version_is_still(meter: Meter, clock: Clock, seconds: int, version: int) -> None:
    clock.sleep(seconds)
    expect(meter.get(_VERSION).integer, "the PRIME version").to_be(version, meter.last_exchange)


@then(parsers.parse("the PRIME version becomes {version:d}"))
def version_becomes(meter: Meter, prime_module: Module, version: int) -> None:
    shown = prime_module.awaited(_VERSION, lambda value: value == version)
    expect(shown, "the PRIME version").to_be(version, meter.last_exchange)
