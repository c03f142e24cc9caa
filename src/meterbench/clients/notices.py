"""The reports that a concentrator sends by itself, and the events that its reports hold."""

from collections.abc import Callable
from dataclasses import dataclass

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.head_end import Arrival
from meterbench.protocols.stg.messages import Record, whole_number
from meterbench.transports.trace import Exchange


@dataclass(frozen=True)
class Notice:
    """One record of a report. `meter_id` is that of the Cnt in which it stands, or of an event's D1."""

    record: Record
    meter_id: str
    arrival: Arrival

    @property
    def code(self) -> str:
        """An event's, as the features write it: 5/1."""
        return "/".join(str(whole_number(self.record.fields.get(name))) for name in ("Et", "C"))

    @property
    def evidence(self) -> Exchange:
        return Exchange(received=self.arrival.entry)

    def details(self, tag: str) -> list[str]:
        return [each.text.strip() for each in self.record.all(tag)]


def notices_in(arrivals: list[Arrival], report: str) -> list[Notice]:
    found = []
    for arrival in arrivals:
        for element in arrival.message.content if arrival.message and arrival.carries(report) else ():
            if element.tag == "Cnt":
                found += [Notice(record, element.fields.get("Id", ""), arrival) for record in element.all(report)]
            elif element.tag == report:
                found.append(Notice(element, "".join(each.text.strip() for each in element.all("D1")), arrival))
    return found


class Notices:
    """Those that came since the case began, or since `forget`."""

    def __init__(self, concentrator: Concentrator) -> None:
        self.concentrator = concentrator
        self._seen = self._declined = 0

    def forget(self) -> None:
        head_end = self.concentrator.head_end
        self._seen, self._declined = len(head_end.arrivals), len(head_end.declined)

    @property
    def arrivals(self) -> list[Arrival]:
        return self.concentrator.head_end.arrivals[self._seen :]

    def of(self, report: str, wanted: Callable[[Notice], object] = lambda _: True) -> list[Notice]:
        return [each for each in notices_in(self.arrivals, report) if wanted(each)]

    def declined(self, report: str, wanted: Callable[[Notice], object] = lambda _: True) -> list[Notice]:
        arrivals = self.concentrator.head_end.declined[self._declined :]
        return [each for each in notices_in(arrivals, report) if wanted(each)]

    def awaited(
        self, report: str, wanted: Callable[[Notice], object] = lambda _: True, extra: float = 0
    ) -> list[Notice]:
        """Empty if none comes in the concentrator's usual time and `extra` seconds."""
        self.concentrator.clock.wait_for(lambda: self.of(report, wanted), self.concentrator.patience + extra)
        return self.of(report, wanted)
