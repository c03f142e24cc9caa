import re

from meterbench.runner.catalog import catalog
from meterbench.specs.dtc import MESSAGES

# There is no T10.
COMMANDS = {f"T{number:02}" for number in range(1, 14)} - {"T10"}


def named_in_steps() -> set[str]:
    steps = " ".join(step.text for case in catalog() if case.profile == "dtc" for step in case.steps)
    return set(re.findall(r"\b[BDGPST][0-9][0-9B]\b", steps))


def test_each_message_is_in_a_step_of_some_case() -> None:
    # B11 is the order that carries the commands, and steps name those.
    assert MESSAGES.keys() - named_in_steps() == {"B11"}


def test_each_command_of_b11_is_in_a_step_of_some_case() -> None:
    assert COMMANDS - named_in_steps() == set()
