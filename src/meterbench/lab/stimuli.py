"""What only the world can do to a device: open a cover, cut a phase, jam a breaker."""

import subprocess
from collections.abc import Callable, Mapping

from meterbench.clients.changes import Changes
from meterbench.lab.lab_file import StimulusCommand
from meterbench.specs.vocabulary import DEFECT, STIMULI

# Takes a stimulus and the state to put it in.
Provider = Callable[[str, str], None]


class StimulusError(Exception):
    """The lab's equipment did not do as it was told."""


def command_provider(commands: Mapping[str, StimulusCommand], timeout: float) -> Provider:
    """Runs the lab's own program, with no shell. Each {state} in its arguments becomes the state."""

    def run(stimulus: str, state: str) -> None:
        if stimulus not in commands:
            raise LookupError(f"the scenario uses a stimulus without the tag @needs:stimulus={stimulus}")
        arguments = [argument.replace("{state}", state) for argument in commands[stimulus].command]
        try:
            done = subprocess.run(
                arguments, stdin=subprocess.DEVNULL, capture_output=True, timeout=timeout, check=False
            )
        except (OSError, subprocess.TimeoutExpired) as error:
            raise StimulusError(f"the command for {stimulus} did not run: {error}") from error
        if done.returncode:
            output = done.stderr.decode(errors="replace").strip()[-200:]
            raise StimulusError(f"the command for {stimulus} ended with status {done.returncode}: {output}")

    return run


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
            self._changes.on_undo(f"{stimulus} of {self._device}", lambda: self.release(stimulus))
        self._provider(stimulus, state if isinstance(state, str) else f"{state:.10g}")

    def release(self, stimulus: str) -> None:
        self._provider(stimulus, STIMULI[stimulus].states[0])
