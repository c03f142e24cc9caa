"""What a meter has answered earlier in the run. An object list alone takes a quarter of a minute on a slow link."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_Answer = TypeVar("_Answer")
# By question: the case that asked it, and the answer.
Answers = dict[Hashable, tuple[str, Any]]


class Recollection:
    """One case's use of the answers. Without any, as in a case that changes something, the meter is always asked."""

    def __init__(self, answers: Answers | None = None, case: str = "") -> None:
        self._answers, self._case = answers, case
        # The other cases whose traces have the answers that this one used.
        self.sources: list[str] = []

    def recall(self, question: Hashable, ask: Callable[[], _Answer]) -> _Answer:
        """The earlier answer, or else a new one. The asker tells `keep` of an answer that is fit to be used again."""
        if self._answers is None or question not in self._answers:
            return ask()
        answer: _Answer
        case, answer = self._answers[question]
        if case != self._case and case not in self.sources:
            self.sources.append(case)
        return answer

    def keep(self, question: Hashable, answer: object) -> None:
        if self._answers is not None:
            self._answers.setdefault(question, (self._case, answer))
