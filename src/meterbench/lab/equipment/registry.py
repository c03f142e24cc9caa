"""A kind of equipment is a table of the lab file, `[devices.X.equipment.NAME]`, and the tag `@needs:NAME`."""

from collections.abc import Callable
from typing import ClassVar, TypeVar

from meterbench.lab.toml_files import Table


class Equipment(Table):
    # In a concentrator's lab it is the concentrator's own, and not that of each meter.
    serves_concentrator: ClassVar[bool] = False


EQUIPMENT: dict[str, type[Equipment]] = {}
_Kind = TypeVar("_Kind", bound=type[Equipment])


def equipment(name: str) -> Callable[[_Kind], _Kind]:
    def register(kind: _Kind) -> _Kind:
        EQUIPMENT[name] = kind
        return kind

    return register
