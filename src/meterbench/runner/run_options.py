"""What the command line asks of a run."""

from dataclasses import dataclass
from pathlib import Path

from meterbench.runner.selection import DEFAULT_SUITE, FULL_SUITE, names_generated_case

DEFAULT_SEED = 62056


@dataclass(frozen=True)
class RunOptions:
    lab: Path | None = None
    profile: str | None = None
    link: str | None = None
    suite: str | None = None
    only: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    real_time: bool = False
    prove: bool = False
    seed: int | None = None
    waivers: Path | None = None
    sign: Path | None = None
    attended: bool = False
    # Emulators stand in for the hardware, to measure what each case waits for and sends.
    rehearse: bool = False
    allow: tuple[str, ...] = ()
    # For `prove`: an earlier run has the verdicts without a fault.
    faulty_only: bool = False
    # The seed of a random order of the cases.
    shuffle: int | None = None

    @property
    def suite_name(self) -> str:
        if self.suite:
            return self.suite.lower()
        if self.prove or names_generated_case(self.only):
            return FULL_SUITE
        return "readonly" if self.link and not self.allow else DEFAULT_SUITE

    @property
    def seed_in_use(self) -> int:
        return DEFAULT_SEED if self.seed is None else self.seed

    def lab_arguments(self) -> list[str]:
        named = {"--lab": self.lab, "--profile": self.profile, "--link": self.link}
        arguments = [part for flag, value in named.items() if value for part in (flag, str(value))]
        arguments += [f"--allow={kind}" for kind in self.allow]
        flags = {"--real-time": self.real_time, "--attended": self.attended, "--rehearse": self.rehearse}
        return arguments + [flag for flag, given in flags.items() if given]
