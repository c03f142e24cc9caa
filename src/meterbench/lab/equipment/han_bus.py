"""The RS-485 bus of a HAN port."""

from meterbench.lab.equipment.registry import Equipment, equipment


@equipment("han-own-bus")
class OwnBus(Equipment):
    """The lab's word that the meter is the only slave, so that a broadcast or a new address disturbs no other."""
