"""The limiter and the fuse supervision of an IDIS meter."""

from dataclasses import dataclass
from datetime import timedelta

from pytest_bdd import given, parsers, then, when

from meterbench.clients.limiter import PHASE_CURRENTS, Limiter, WatchedValue
from meterbench.clients.meter import Meter
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import array, double_long_unsigned, long_unsigned, structure
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.dlms.references import referenced_attribute
from meterbench.protocols.dlms.scripts import SCRIPT_TABLE_CLASS, ScriptReference, read_scripts
from meterbench.results.checks import Inconclusive, NotApplicable, expect
from meterbench.specs.obis import Attribute, Obis
from meterbench.specs.vocabulary import Change
from meterbench.specs.voltage import nominal_voltage
from steps.idis.model import OBJECTS
from steps.idis.switches import Switches

_WATCHABLE = {"instantaneous current": "current-sum", "sliding demand": "average-import-power"}
_LOCAL_SCRIPTS = structure(*(ScriptReference(OBJECTS["breaker-scripts"].obis, number).to_data() for number in (1, 2)))
_BREAKER = "the breaker"


@dataclass
class Supervision:
    """`since` is when the bench last changed the load, or saw the breaker move."""

    watched: WatchedValue
    threshold: float
    since: float


def _amount(limiter: Limiter, declaration: Declaration, watts: float) -> float:
    phases = 1 if declaration.meets("phases=1") else 3
    return limiter.watched.amount_at(watts, nominal_voltage(declaration.options), phases)


def _await_below(watched: WatchedValue, threshold: float, clock: Clock, timeouts: Timeouts) -> None:
    amount = poll(clock, watched.amount, lambda amount: amount < threshold, timeouts.event + watched.lag())
    if amount >= threshold:
        raise Inconclusive(f"with the small load {watched.attribute} is {amount:g}, and not under {threshold:g}")


def _await_excess(supervision: Supervision, switches: Switches, clock: Clock, timeouts: Timeouts) -> None:
    """Until the meter itself shows the overload, so that a source which does not deliver fails no meter."""

    def seen() -> bool:
        over = supervision.watched.amount() > supervision.threshold
        return over or switches[_BREAKER].state() is not ControlState.CONNECTED

    if not poll(clock, seen, bool, timeouts.event + supervision.watched.lag(), longest_pause=5):
        raise Inconclusive(f"{supervision.watched.attribute} does not rise above {supervision.threshold:g}")


@given(
    parsers.re(r"the limiter watches the (?P<value>instantaneous current|sliding demand)(?P<optional>, if it can)?"),
    target_fixture="limiter",
)
def choose_watched_value(meter: Meter, value: str, optional: str | None) -> Limiter:
    limiter = Limiter(meter, OBJECTS["limiter"])
    watched = limiter.watched
    present = "sliding demand" if watched.is_average else "instantaneous current" if watched.is_current else None
    if present != value and not limiter.watch(OBJECTS[_WATCHABLE[value]].value) and not optional:
        raise NotApplicable(f"the limiter does not take the {value}, and watches {watched.attribute}")
    return limiter


@given(parsers.parse("the limiter acts after {over:d} s over its threshold, and after {under:d} s under it"))
def set_durations(limiter: Limiter, over: int, under: int) -> None:
    limiter.change("min_over_threshold_duration", double_long_unsigned(over))
    limiter.change("min_under_threshold_duration", double_long_unsigned(under))
    limiter.change("actions", _LOCAL_SCRIPTS)


@given(
    parsers.parse("the load is {load:d} W, and the limiter's threshold is that of {limit:d} W"),
    target_fixture="supervision",
)
def set_limit(
    limiter: Limiter,
    declaration: Declaration,
    stimuli: Stimuli,
    clock: Clock,
    timeouts: Timeouts,
    load: int,
    limit: int,
) -> Supervision:
    threshold = _amount(limiter, declaration, limit)
    stimuli.apply("load", load)
    # The small threshold has to be gone before the load is the lab's own again.
    limiter.restore_first()
    _await_below(limiter.watched, threshold, clock, timeouts)
    limiter.set_threshold("threshold_normal", threshold)
    return Supervision(limiter.watched, threshold, clock.now())


@when(parsers.parse("the head end sets the limiter's threshold to that of {limit:d} W"))
def change_limit(limiter: Limiter, declaration: Declaration, limit: int) -> None:
    limiter.set_threshold("threshold_normal", _amount(limiter, declaration, limit))


@given(parsers.parse("the limiter belongs to emergency group {group:d}, with the threshold of {limit:d} W"))
def join_emergency_group(limiter: Limiter, declaration: Declaration, group: int, limit: int) -> None:
    limiter.change("emergency_profile_group_id_list", array([long_unsigned(group)]))
    limiter.set_threshold("threshold_emergency", _amount(limiter, declaration, limit))


@when(parsers.parse("the head end orders an emergency of {seconds:d} s for group {group:d}, to begin in {lead:d} s"))
def order_emergency(limiter: Limiter, clock: Clock, seconds: int, group: int, lead: int) -> None:
    start = DateTime.local(limiter.meter.time().wall + timedelta(seconds=lead))
    limiter.change("emergency_profile", structure(long_unsigned(group), start.to_data(), double_long_unsigned(seconds)))


@then(parsers.re(r"after (?P<seconds>\d+) s more the limiter's (?P<which>normal|emergency) threshold is active"))
def threshold_is_active(limiter: Limiter, clock: Clock, seconds: str, which: str) -> None:
    clock.sleep(int(seconds))
    active = limiter.read("emergency_profile_active").value
    expect(active, "emergency_profile_active").to_be(which == "emergency", limiter.meter.last_exchange)
    wanted = limiter.read(f"threshold_{which}").value
    expect(limiter.read("threshold_active").value, "threshold_active").to_be(wanted, limiter.meter.last_exchange)


@when(parsers.parse("the load rises over the threshold, to {watts:d} W"))
def overload(
    supervision: Supervision, switches: Switches, stimuli: Stimuli, clock: Clock, timeouts: Timeouts, watts: int
) -> None:
    supervision.since = clock.now()
    stimuli.apply("load", watts)
    _await_excess(supervision, switches, clock, timeouts)


@when(parsers.parse("{times:d} times the load is {high:d} W for {seconds:d} s, and then {low:d} W for {pause:d} s"))
def overload_briefly(stimuli: Stimuli, clock: Clock, times: int, high: int, seconds: int, low: int, pause: int) -> None:
    for watts, duration in [(high, seconds), (low, pause)] * times:
        stimuli.apply("load", watts)
        clock.sleep(duration)


@then(parsers.re(r"(?P<seconds>\d+) s after that the breaker is still (?P<state>connected|ready for reconnection)"))
def breaker_waits(supervision: Supervision, switches: Switches, clock: Clock, seconds: str, state: str) -> None:
    clock.sleep_until(supervision.since + int(seconds))
    if (late := clock.now() - supervision.since) > int(seconds) + 10 and not supervision.watched.is_average:
        raise Inconclusive(f"the bench could look only after {late:.0f} s")
    breaker = switches[_BREAKER]
    expect(breaker.state(), _BREAKER).to_be(ControlState.named(state), breaker.meter.last_exchange)


@then(parsers.re(r"within (?P<seconds>\d+) s the breaker is (?P<state>connected|ready for reconnection)"))
def breaker_follows(supervision: Supervision, switches: Switches, clock: Clock, seconds: str, state: str) -> None:
    """An average first has to follow the load."""
    switches.expect_state(_BREAKER, ControlState.named(state), int(seconds) + supervision.watched.lag())
    supervision.since = clock.now()


@given(parsers.parse("the limiter has opened the breaker, because the load rose to {watts:d} W"))
def limiter_has_tripped(
    supervision: Supervision, switches: Switches, stimuli: Stimuli, clock: Clock, timeouts: Timeouts, watts: int
) -> None:
    overload(supervision, switches, stimuli, clock, timeouts, watts)
    breaker, ready = switches[_BREAKER], ControlState.READY_FOR_RECONNECTION
    expect(breaker.await_state(ready, timeouts.event), _BREAKER).to_be(ready, breaker.meter.last_exchange)
    supervision.since = clock.now()


@given(
    parsers.parse("{amperes:d} A flow in L{phase:d}, and its fuse supervision has a threshold of {limit:d} A"),
    target_fixture="supervision",
)
def set_fuse_threshold(
    meter: Meter, stimuli: Stimuli, clock: Clock, timeouts: Timeouts, amperes: int, phase: int, limit: int
) -> Supervision:
    monitor = OBJECTS[f"fuse-monitor-l{phase}"]
    meter.changes.require(Change.SUPPLY, "setting a threshold that opens the breaker")
    stimuli.apply(f"current-l{phase}", amperes)
    watched = WatchedValue(meter, monitor)
    _await_below(watched, limit, clock, timeouts)
    meter.change(monitor.attribute("actions"), array([_LOCAL_SCRIPTS]))
    meter.change(monitor.attribute("thresholds"), array([watched.data(limit)]))
    return Supervision(watched, limit, clock.now())


@when(parsers.parse("the current in L{phase:d} rises over the threshold, to {amperes:d} A"))
def overcurrent(
    supervision: Supervision,
    switches: Switches,
    stimuli: Stimuli,
    clock: Clock,
    timeouts: Timeouts,
    phase: int,
    amperes: int,
) -> None:
    stimuli.apply(f"current-l{phase}", amperes)
    _await_excess(supervision, switches, clock, timeouts)


@when(parsers.parse("the current in L{phase:d} falls under the threshold, to {amperes:d} A"))
def normal_current(
    supervision: Supervision, stimuli: Stimuli, clock: Clock, timeouts: Timeouts, phase: int, amperes: int
) -> None:
    stimuli.apply(f"current-l{phase}", amperes)
    _await_below(supervision.watched, supervision.threshold, clock, timeouts)


@then(parsers.parse("the fuse supervision of L{phase:d} watches a current of that phase"))
def monitor_watches_own_phase(meter: Meter, phase: int) -> None:
    attribute = referenced_attribute(meter.get(OBJECTS[f"fuse-monitor-l{phase}"].attribute("monitored_value")))
    own = (attribute.obis[0], attribute.obis[2]) == (1, PHASE_CURRENTS[phase])
    expect(attribute, "monitored_value").to_meet(own, f"an object 1-b:{PHASE_CURRENTS[phase]}.d.e", meter.last_exchange)


@then("no script of the limiter or of a fuse supervision acts on a load relay")
def scripts_spare_relays(meter: Meter, declaration: Declaration) -> None:
    objects = declaration.objects
    relays = {spec.obis for name, spec in objects.items() if name in ("relay-1", "relay-2")}
    for name in [name for name in objects if name == "limiter" or name.startswith("fuse-monitor")]:
        actions = meter.get(objects[name].attribute("actions"))
        evidence = meter.last_exchange
        pairs = [actions] if name == "limiter" else actions.items
        scripts = [ScriptReference.from_data(each) for pair in pairs for each in pair.members(2)]
        targets = sorted({obis for script in scripts for obis in _targets(meter, script)})
        expect([str(each) for each in targets], f"what the scripts of {objects[name].obis} act on").to_meet(
            not relays.intersection(targets), "no load relay", evidence
        )


def _targets(meter: Meter, script: ScriptReference) -> list[Obis]:
    if not script.selector:
        return []
    actions = read_scripts(meter.get(Attribute(SCRIPT_TABLE_CLASS, script.table, 2))).get(script.selector, [])
    return [action.target.obis for action in actions]
