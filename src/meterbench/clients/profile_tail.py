"""The newest entries of a profile, so that a long buffer need not be read."""

from collections import Counter

from meterbench.clients.meter import Meter
from meterbench.protocols.dlms.profile import Row, by_entry, expanded
from meterbench.specs.object_model import ObjectSpec

_USUAL_COUNT = 6


class ProfileTail:
    """It goes by entry numbers, since a case may move the clock."""

    def __init__(self, meter: Meter, spec: ObjectSpec) -> None:
        self.meter, self.spec = meter, spec
        self.layout = meter.layout(spec)
        self._known: Counter[Row] = Counter()

    def in_use(self) -> int:
        return self.meter.get(self.spec.attribute("entries_in_use")).integer

    def latest(self, count: int = _USUAL_COUNT) -> list[Row]:
        if not (in_use := self.in_use()):
            return []
        selection = by_entry(in_use - count + 1, in_use) if in_use > count else None
        return expanded(self.layout.rows(self.meter.get(self.spec.value, selection)))

    def mark(self) -> None:
        self._known = Counter(self.latest())

    def new(self) -> list[Row]:
        """Of the latest few, those that were not there at the mark."""
        return list((Counter(self.latest()) - self._known).elements())
