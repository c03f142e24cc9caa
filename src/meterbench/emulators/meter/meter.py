"""A meter: its objects, its time, and the world around it."""

import threading
from collections.abc import Callable
from typing import Any, Self, TypeVar

from meterbench.clients.association import PROPOSED_SERVICES
from meterbench.clock import Clock
from meterbench.emulators.meter.agenda import Agenda, Timer
from meterbench.emulators.meter.application import ApplicationLayer
from meterbench.emulators.meter.behaviours import behaviour_named, behaviour_of
from meterbench.emulators.meter.han_port import HanPort
from meterbench.emulators.meter.metrology import Metrology
from meterbench.emulators.meter.objects import Component, CosemObject, Denied, Event
from meterbench.emulators.meter.security import SecurityContext, declared_security_objects
from meterbench.emulators.meter.session import Session
from meterbench.lab.declaration import Declaration
from meterbench.lab.lab_file import Device
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.services import AccessResult
from meterbench.specs.interface_classes import interface_class
from meterbench.specs.obis import Attribute, Method, Obis
from meterbench.specs.object_model import ObjectSpec, model_for
from meterbench.specs.vocabulary import STIMULI

DEFAULT_ID = "MBH0000000001"
_HISTORY_SECONDS = 2 * 86400
# What adding and subtracting the clock's offset may cost in precision.
_ROUNDING = 1e-5
_Object = TypeVar("_Object", bound=CosemObject)
_Part = TypeVar("_Part", bound=Component)


def _optional_objects(declaration: Declaration, others: dict[str, ObjectSpec]) -> dict[str, ObjectSpec]:
    taken = {(each.interface.id, str(each.obis)) for each in others.values()} if declaration.optional_objects else ()
    facts = {"behaviour": "stored"}
    return {
        f"optional-{code}": ObjectSpec(f"optional-{code}", interface_class(class_id), Obis.parse(code), facts=facts)
        for class_id, codes in declaration.optional_objects.items()
        for code in codes
        if (class_id, code) not in taken
    }


def _title_of(meter_id: str) -> bytes:
    return meter_id[:3].encode() + int(meter_id[4:]).to_bytes(5)


class EmulatedMeter:
    """It behaves as its declaration says. Each access first catches up with the clock.

    `time` is the meter's own clock, which can be set, and `elapsed` the world's time up to which all is done.
    """

    def __init__(self, device: Device, clock: Clock, capture_period: int | None = None) -> None:
        declaration = self.declaration = device.declaration
        self.id = device.id or DEFAULT_ID
        self.clock, self.zone, self.capture_period = clock, device.zone, capture_period
        self.options, self.variants = declaration.options, frozenset(device.variants)
        self.clients = device.credentials()
        self.services = {
            name: PROPOSED_SERVICES if client.services is None else Conformance.named(client.services)
            for name, client in declaration.clients.items()
        }
        self.time = self.elapsed = clock.now() - _HISTORY_SECONDS
        self.powered = True
        self.world: dict[str, str] = {}
        # That of the request being served.
        self.session: Session | None = None
        self._offset = 0.0
        self._lock, self._depth, self._alarm = threading.RLock(), 0, float("inf")
        self.security = SecurityContext(_title_of(self.id))
        self.metrology = Metrology(self)
        self.application = ApplicationLayer(self)
        self.han_port = HanPort(self) if "han" in declaration.all_profiles else None
        model = model_for(declaration.object_model, declaration.traits | {"variant": device.variants})
        specs = model.objects | declared_security_objects(declaration, model.objects)
        specs |= _optional_objects(declaration, specs)
        self.objects = {name: behaviour_of(spec)(self, spec) for name, spec in specs.items()}
        others = [
            behaviour_named(facts.get("behaviour", name))(self, facts) for name, facts in model.components.items()
        ]
        self.components = sorted([*self.objects.values(), *others], key=lambda each: each.rank)
        self._by_obis = {(each.spec.interface.id, each.spec.obis): each for each in self.objects.values()}
        self._listeners = [each for each in self.components if type(each).hear is not Component.hear]
        self._agenda = Agenda(self.components)
        for each in self.components:
            each.start()
        self._agenda.forget_times()
        self.reschedule()

    def __getstate__(self) -> dict[str, Any]:
        """A copy is held by no one, and has set no alarm."""
        return self.__dict__ | {"_depth": 0, "_alarm": float("inf")}

    def renumber(self, meter_id: str) -> None:
        """Make a copy of an E-REDES meter another meter. From here on it has the load that goes with this id."""
        self.id, self.security.title = meter_id, _title_of(meter_id)

    def parts(self) -> list[object]:
        """All that a fault can take hold of."""
        application, services = self.application, self.application.services
        layers = [application, application.admission, application.blocks, services, services.access]
        han: list[object] = [self.han_port, self.han_port.rearm] if self.han_port else []
        return [self, *self.components, *layers, self.security, self.metrology, *han]

    def awake(self) -> Self:
        """For a `with`: hold the meter, with all done that fell due since the last access."""
        return self

    def __enter__(self) -> None:
        self._lock.acquire()
        self._depth += 1
        try:
            if self._depth == 1:
                self._catch_up(self.clock.now())
        except BaseException:
            self.__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        try:
            self._depth -= 1
            if not self._depth:
                self._set_alarm()
        finally:
            self._lock.release()

    def emit(self, name: str, /, **details: Any) -> None:
        event = Event(name, details)
        for listener in self._listeners:
            listener.hear(event)

    def after(self, seconds: float, action: Callable[[], object]) -> Timer:
        """Act after a duration. What falls due in a power cut is done when the power returns."""
        timer = Timer(self.elapsed + max(seconds, 0), action)
        self._agenda.add(timer)
        return timer

    def reschedule(self, only: Component | None = None) -> None:
        """Ask again what is due next. A SET or ACTION does this for its own object."""
        self._agenda.plan(self.time, only)

    def set_time(self, moment: float, **details: Any) -> None:
        old, self.time, self._offset = self.time, moment, moment - self.elapsed
        self._agenda.forget_times()
        self.emit("clock-set", old=old, new=moment, **details)
        self.reschedule()

    def stimulate(self, stimulus: str, state: str) -> None:
        with self.awake():
            before = self.state_of(stimulus)
            if state == before:
                return
            self.world[stimulus] = state
            if stimulus == "mains":
                self._switch_power(state == "on")
            self.emit("stimulus", stimulus=stimulus, state=state, before=before)
            self.reschedule()

    def state_of(self, stimulus: str) -> str:
        return self.world.get(stimulus, STIMULI[stimulus].states[0])

    def level(self, stimulus: str) -> float | None:
        """The number at which the world holds a stimulus; None if it is in a named state."""
        state = self.state_of(stimulus)
        return None if state in STIMULI[stimulus].states else float(state)

    def every(self, kind: type[_Part]) -> list[_Part]:
        return [each for each in self.components if isinstance(each, kind)]

    def find(self, name: str, kind: type[_Object]) -> _Object:
        found = self.objects[name]
        assert isinstance(found, kind)
        return found

    def resolve(self, reference: str) -> tuple[CosemObject, str]:
        """The object and attribute name for "object.attribute", or for "object" and its attribute 2."""
        name, _, attribute = reference.partition(".")
        target = self.objects[name]
        return target, attribute or target.spec.interface.attributes[1]

    def offers(self, target: CosemObject) -> bool:
        """False for an object that only the meter's own parts use."""
        return not target.facts.get("internal")

    def locate(self, member: Attribute | Method) -> tuple[CosemObject, str]:
        target = self._by_obis.get((member.class_id, member.obis))
        if target is None or not self.offers(target):
            raise Denied(AccessResult.OBJECT_UNDEFINED)
        interface = target.spec.interface
        names = interface.attributes if isinstance(member, Attribute) else interface.methods
        if not 1 <= member.number <= len(names):
            raise Denied(AccessResult.OBJECT_UNDEFINED)
        return target, names[member.number - 1]

    def _switch_power(self, on: bool) -> None:
        if on:
            self.powered = True
            self._agenda.forget_times()
        self.emit("power-up" if on else "power-down")
        self.powered = on

    def _catch_up(self, now: float) -> None:
        while self.powered and (first := self._agenda.first(self._offset)) and first.world_time <= now + _ROUNDING:
            self._advance(first.world_time, first.meter_time)
            self._agenda.strike(first.item)
            if isinstance(first.item, Timer):
                first.item.action()
            else:
                first.item.when_due()
                self.reschedule(first.item)
        self._advance(now, now + self._offset)

    def _advance(self, world_time: float, meter_time: float) -> None:
        if meter_time > self.time:
            if self.powered:
                self.metrology.integrate(self.time, meter_time)
            self.time, self.elapsed = meter_time, max(self.elapsed, world_time)

    def _set_alarm(self) -> None:
        """So that what the meter does by itself, such as a push, does not wait for the next access."""
        first = self._agenda.first(self._offset) if self.powered else None
        if first and first.world_time < self._alarm:
            self._alarm = first.world_time
            self.clock.call_later(first.world_time - self.clock.now(), lambda: self._wake(first.world_time))

    def _wake(self, alarm: float) -> None:
        with self.awake():
            if alarm == self._alarm:
                self._alarm = float("inf")
