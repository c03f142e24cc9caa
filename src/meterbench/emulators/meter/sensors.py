"""Covers, magnets and other things that a meter senses, as specs/sensors.toml lists them."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, Event
from meterbench.specs.files import load
from meterbench.specs.vocabulary import STIMULI


@behaviour("sensors")
class Sensors(Component):
    """What changed while it had no power, it senses when the power returns."""

    def start(self) -> None:
        self._sensed = {stimulus: STIMULI[stimulus].states[0] for stimulus in load("sensors")}

    def hear(self, event: Event) -> None:
        if event.name != "stimulus" or not self.meter.powered:
            return
        for stimulus, before in self._sensed.items():
            if (state := self.meter.state_of(stimulus)) != before:
                self._sensed[stimulus] = state
                self.sense(stimulus, state)

    def sense(self, stimulus: str, state: str) -> None:
        if name := load("sensors")[stimulus].get(state):
            self.meter.emit(name)
