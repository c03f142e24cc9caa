"""What only the world can do to a device: open a cover, cut a phase, jam a breaker."""

import subprocess
import time
from collections.abc import Callable, Mapping
from contextlib import closing

from meterbench.clients.changes import Changes
from meterbench.clients.safety.remedies import Stimulus
from meterbench.lab.desk import desk
from meterbench.lab.lab_file import Timeouts
from meterbench.lab.stimulus_settings import PLACEHOLDER, StimulusSettings
from meterbench.specs.vocabulary import DEFECT, STIMULI
from meterbench.transports.scpi import Instrument

# Takes a stimulus and the state to put it in.
Provider = Callable[[str, str], None]


class StimulusError(Exception):
    """The lab's equipment did not do as it was told."""


def provider_for(name: str, stimuli: Mapping[str, StimulusSettings], timeouts: Timeouts) -> Provider:
    """Applies each stimulus of a real device in the way that the lab file gives for it."""
    confirmed: dict[str, str] = {}

    def apply(stimulus: str, state: str) -> None:
        if stimulus not in stimuli:
            raise LookupError(f"the scenario uses a stimulus without the tag @needs:stimulus={stimulus}")
        settings, is_level = stimuli[stimulus], state not in STIMULI[stimulus].states
        wanted = f"{state} {STIMULI[stimulus].unit}" if is_level else state
        if is_level and settings.limits and not settings.limits[0] <= float(state) <= settings.limits[1]:
            raise StimulusError(f"{wanted} is outside the lab's limits for {stimulus}")
        if settings.command:
            _run_command(stimulus, [each.replace(PLACEHOLDER, state) for each in settings.command], timeouts.event)
        elif settings.scpi:
            _tell_instrument(stimulus, state, settings, timeouts)
        elif confirmed.pop(stimulus, None) != state:
            _ask_operator(f"set {stimulus} of {name} to {wanted}", timeouts.operator)
        confirmed[stimulus] = state
        time.sleep(settings.settle)

    return apply


def _run_command(stimulus: str, arguments: list[str], timeout: float) -> None:
    try:
        done = subprocess.run(arguments, stdin=subprocess.DEVNULL, capture_output=True, timeout=timeout, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise StimulusError(f"the command for {stimulus} did not run: {error}") from error
    if done.returncode:
        output = done.stderr.decode(errors="replace").strip()[-200:]
        raise StimulusError(f"the command for {stimulus} ended with status {done.returncode}: {output}")


def _tell_instrument(stimulus: str, state: str, settings: StimulusSettings, timeouts: Timeouts) -> None:
    commands = settings.states.get(state, settings.level)
    if not commands:
        raise StimulusError(f"the case sets {stimulus} to a number, and the lab file gives no `level` command for it")
    try:
        with closing(Instrument(settings.scpi or "", timeouts.reply)) as instrument:
            instrument.carry_out((each.replace(PLACEHOLDER, state) for each in commands), timeouts.event)
    except (OSError, ValueError) as error:
        raise StimulusError(f"the instrument {settings.scpi} did not set {stimulus}: {error}") from error


def _ask_operator(request: str, timeout: float) -> None:
    done = desk().ask(request[0].upper() + request[1:], timeout)
    if done is None:
        raise StimulusError(f"no operator answered the request to {request}")
    if not done:
        raise StimulusError(f"the operator could not {request}")


class Stimuli:
    """The stimuli of one device. Each returns to rest when the case ends."""

    def __init__(self, device: str, provider: Provider, changes: Changes) -> None:
        self._device, self._provider, self._changes = device, provider, changes

    def apply(self, stimulus: str, state: str | float) -> None:
        """A number is a level, in the stimulus's unit."""
        if stimulus != DEFECT:
            known = STIMULI[stimulus]
            if state not in known.states and (isinstance(state, str) or not known.unit):
                raise ValueError(f"{stimulus} has no state {state!r}")
            remedy = Stimulus(device=self._device, name=stimulus)
            self._changes.on_undo(f"{stimulus} of {self._device}", lambda: self.release(stimulus), remedy)
        self._provider(stimulus, state if isinstance(state, str) else f"{state:.10g}")

    def release(self, stimulus: str) -> None:
        self._provider(stimulus, STIMULI[stimulus].states[0])
