"""One case on one device, and whether it can run."""

from dataclasses import dataclass
from functools import cached_property

from meterbench.lab.lab_file import Device
from meterbench.lab.stimulus_settings import StimulusSettings
from meterbench.results.verdicts import Verdict
from meterbench.runner import pairs
from meterbench.runner.catalog import Case


@dataclass(frozen=True)
class Trial:
    """One case on one device."""

    case: Case
    device_name: str
    device: Device
    faults: tuple[str, ...]
    attended: bool = False

    @property
    def key(self) -> tuple[str, str, tuple[str, ...]]:
        return self.case.id, self.device_name, self.faults

    @cached_property
    def stimuli(self) -> list[tuple[str, StimulusSettings]]:
        """Those that the case needs of real devices, each with the way in which the lab applies it."""
        below = self.device.meters[: self.case.meters_used] or [self.device]
        targets = {"stimulus": below, "own-stimulus": [self.device]}
        return [
            (need.value, each.stimuli[need.value])
            for need in self.case.needs
            for each in targets.get(need.name, ())
            if not each.emulated and need.value in each.stimuli
        ]

    @property
    def needs_operator(self) -> bool:
        return any(settings.operator for _, settings in self.stimuli)

    def gate(self) -> tuple[Verdict, str] | None:
        """Why the case does not run, if it does not."""
        return self._gate

    @cached_property
    def _gate(self) -> tuple[Verdict, str] | None:
        case, device = self.case, self.device
        if reasons := pairs.undeclared(case, device):
            return Verdict.NOT_APPLICABLE, "; ".join(reasons)
        touched = [device, *device.meters[: case.meters_used]]
        if refused := [change for change in case.changes if not all(each.permits(change) for each in touched)]:
            return Verdict.NOT_RUN, f"it changes {', '.join(refused)}, which the lab does not allow"
        if reasons := [reason for need in case.needs if (reason := need.lacking(device, case.meters_used))]:
            return Verdict.NOT_RUN, "; ".join(reasons)
        if self.needs_operator and not self.attended:
            return Verdict.NOT_RUN, "it needs an operator, and the run is not --attended"
        return None
