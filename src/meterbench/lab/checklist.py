"""An operator's answers to the requirements that only a person can judge."""

import json
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from meterbench.lab.declaration import Declaration
from meterbench.lab.toml_files import Table, one_of, spelled
from meterbench.specs.requirements import Requirement, register
from meterbench.user_input import unknown

_OTHER_SPELLINGS = {True: "yes", False: "no", "y": "yes", "n": "no", "n/a": "not-applicable"}


def _usual_spelling(answer: Any) -> Any:
    return _OTHER_SPELLINGS.get(spelled(answer), answer) if isinstance(answer, bool | str) else answer


class Answer(Table):
    answer: Annotated[str, one_of("answer", ("", "yes", "no", "not-applicable")), BeforeValidator(_usual_spelling)] = ""
    note: str = ""


class Checklist(Table):
    format: Literal[1]
    operator: str = ""
    answers: dict[str, Answer] = Field(default_factory=dict)

    @field_validator("answers")
    @classmethod
    def _manual_requirements(cls, answers: dict[str, Answer]) -> dict[str, Answer]:
        manual = {name.lower(): name for name, each in register().items() if each.status == "manual"}
        for name in answers:
            if name.lower() not in manual:
                raise ValueError(str(unknown("manual requirement", name, manual.values())))
        if len({name.lower() for name in answers}) < len(answers):
            raise ValueError("a requirement is answered twice")
        return {manual[name.lower()]: answer for name, answer in answers.items()}


def questions_for(declaration: Declaration) -> list[Requirement]:
    profiles = declaration.all_profiles
    manual = (each for each in register().values() if each.status == "manual")
    return [each for each in manual if each.profile in profiles and declaration.meets(*each.needs)]


def as_form(operator: str, items: Iterable[tuple[str, str, str, str]]) -> str:
    """The file that an operator fills in, from each requirement's id, summary, answer and note."""

    def quoted(text: str) -> str:
        return json.dumps(text, ensure_ascii=False).replace("\x7f", "")

    lines = ["# Answer yes, no or not-applicable, and name this file as the device's `checklist` in the lab file."]
    lines += ["format = 1", f"operator = {quoted(operator)}"]
    for name, summary, answer, note in items:
        lines += ["", f"# {' '.join(summary.split())}", f"[answers.{quoted(name)}]"]
        lines += [f"answer = {quoted(answer)}", f"note = {quoted(note)}"]
    return "\n".join(lines) + "\n"
