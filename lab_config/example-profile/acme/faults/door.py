from meterbench.extending import fault, lacking

from ..behaviours.door import DoorCounter

lacking("acme-lacks-supply-point", "supply-point", "Has no object for the supply point.")


@fault("acme-counts-closing-too")
class CountsBothEdges(DoorCounter):
    """Counts each change of the door contact."""

    def counts(self, state: str) -> bool:
        return True
