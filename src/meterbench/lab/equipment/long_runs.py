"""The lab's consent to cases that wait for a concentrator's next hour or day."""

from typing import ClassVar

from meterbench.lab.equipment.registry import Equipment, equipment


@equipment("long-runs")
class LongRuns(Equipment):
    serves_concentrator: ClassVar[bool] = True


@equipment("week-long-runs")
class WeekLongRuns(Equipment):
    """The lab lets one case take several days."""

    serves_concentrator: ClassVar[bool] = True
