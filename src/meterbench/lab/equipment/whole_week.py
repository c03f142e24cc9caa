"""The lab's consent to a case that occupies a concentrator and a meter for eight or nine days."""

from typing import ClassVar

from meterbench.lab.equipment.registry import Equipment, equipment


@equipment("whole-week")
class WholeWeek(Equipment):
    serves_concentrator: ClassVar[bool] = True
