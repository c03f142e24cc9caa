"""One of a concentrator's meters, as the bench sees it."""

from dataclasses import dataclass

from meterbench.clients.breaker import Breaker
from meterbench.clients.meter import Meter
from meterbench.clients.tap import Tap
from meterbench.lab.stimuli import Stimuli


@dataclass(frozen=True)
class MeterBelow:
    """`meter` is the bench's own link to it; `tap` shows the concentrator's."""

    meter: Meter
    breaker: Breaker
    stimuli: Stimuli
    tap: Tap | None


@dataclass(frozen=True)
class PlcLine:
    """The way from the concentrator to one meter."""

    meter_id: str
    stimuli: Stimuli
    tap: Tap | None
