"""Numbers on the wire that have names in a specification."""

from enum import IntEnum
from typing import Self


class Coded(IntEnum):
    """Prints as "2 (operation unavailable)". A value with no name still reads, so that it can be judged."""

    @classmethod
    def _missing_(cls, value: object) -> Self | None:
        if not isinstance(value, int):
            return None
        unnamed = int.__new__(cls, value)
        unnamed._name_ = "UNDEFINED"
        unnamed._value_ = value
        return unnamed

    @classmethod
    def named(cls, words: str) -> Self:
        return cls[words.upper().replace(" ", "_").replace("-", "_")]

    @classmethod
    def by_number(cls) -> dict[int, Self]:
        """The values that have a name. Looking one up is much quicker than calling the class."""
        return {member.value: member for member in cls}

    @property
    def defined(self) -> bool:
        return self._name_ in type(self).__members__

    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")

    def __str__(self) -> str:
        return f"{self.value} ({self.words})"

    def __format__(self, spec: str) -> str:
        return format(self.value, spec) if spec else str(self)
