"""How the lab file says who applies a stimulus: a program, a SCPI instrument or the operator."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from meterbench.lab.toml_files import Table, Word, in_lab_folder
from meterbench.specs.vocabulary import STIMULI
from meterbench.transports.scpi import instrument_line
from meterbench.user_input import unknown

PLACEHOLDER = "{state}"


def _one_line(command: str) -> str:
    if not (command and command.isascii() and command.isprintable()):
        raise ValueError("a SCPI command is one line of ASCII; give several as a list")
    if "?" in command:
        raise ValueError("a query has no place here, since its answer would be taken for the instrument's status")
    return command


def _listed(given: Any) -> Any:
    return [given] if isinstance(given, str) else given


def _instrument(url: str) -> str:
    instrument_line(url)
    return url


_Commands = Annotated[
    list[Annotated[str, AfterValidator(_one_line)]],
    Field(min_length=1),
    BeforeValidator(_listed, json_schema_input_type=str | list[str]),
]


class StimulusSettings(Table):
    """One of `command`, `scpi` and `operator`. `limits` are the lowest and highest level that may be asked for."""

    command: Annotated[list[str], Field(min_length=1)] | None = None
    scpi: Annotated[str, AfterValidator(_instrument)] | None = None
    states: dict[Word, _Commands] = Field(default_factory=dict)
    level: _Commands | None = None
    operator: bool = False
    limits: tuple[float, float] | None = None
    settle: float = Field(default=0, ge=0, le=600)

    @field_validator("command", mode="before")
    @classmethod
    def _no_command_line(cls, given: Any) -> Any:
        if isinstance(given, str):
            raise ValueError(f'no shell reads it, so give a list: ["relay", "3", "{PLACEHOLDER}"]')
        return given

    @field_validator("command")
    @classmethod
    def _program_beside_the_lab_file(cls, command: list[str], info: ValidationInfo) -> list[str]:
        """A bare name is left to the search path."""
        program = in_lab_folder(command[0], info)
        is_there = any(slash in command[0] for slash in "/\\") and program.is_file()
        return [str(program), *command[1:]] if is_there else command

    @model_validator(mode="after")
    def _one_provider(self) -> Self:
        if sum(map(bool, (self.command, self.scpi, self.operator))) != 1:
            raise ValueError("give one of `command`, `scpi` and `operator = true`")
        if (self.states or self.level) and not self.scpi:
            raise ValueError("`states` and `level` hold the commands for `scpi`")
        if self.level and not any(PLACEHOLDER in command for command in self.level):
            raise ValueError(f"`level` needs {PLACEHOLDER} where the number goes")
        if self.limits and not self.limits[0] <= self.limits[1]:
            raise ValueError("`limits` are the lowest level and then the highest")
        return self

    def check_fits(self, name: str) -> None:
        """ValueError if these settings cannot serve the stimulus of this name."""
        stimulus = STIMULI[name]
        if not stimulus.unit and (self.level or self.limits):
            raise ValueError(f"{name}: it has no level, so it takes no `level` or `limits`")
        for state in self.states:
            if state not in stimulus.states:
                raise ValueError(f"{name}.states: {unknown('state', state, stimulus.states)}")
        if self.scpi and (absent := [state for state in stimulus.states if state not in self.states]):
            raise ValueError(f"{name}.states: there is no command for {', '.join(absent)}")
