"""The clients with which a remedy works."""

from typing import TYPE_CHECKING, TypeVar

from meterbench.clock import Clock

if TYPE_CHECKING:
    from meterbench.clients.concentrator import Concentrator
    from meterbench.clients.meter import Meter

_Held = TypeVar("_Held")


class Site:
    """Those that the case handed over with the remedy. After a crash they are new ones, made from the lab file."""

    def __init__(self, *held: object) -> None:
        self._held = held

    def get(self, kind: type[_Held]) -> _Held:
        for each in self._held:
            if isinstance(each, kind):
                return each
        raise LookupError(f"the remedy was given no {kind.__name__}")

    @property
    def meter(self) -> "Meter":
        # The clients import their remedies, and so this module.
        from meterbench.clients.meter import Meter

        return self.get(Meter)

    @property
    def concentrator(self) -> "Concentrator":
        from meterbench.clients.concentrator import Concentrator

        return self.get(Concentrator)

    @property
    def clock(self) -> Clock:
        try:
            return self.meter.link_settings.trace.clock
        except LookupError:
            return self.concentrator.clock
