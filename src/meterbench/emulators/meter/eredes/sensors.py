"""The cover switches, and the start of a voltage excursion."""

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import CosemObject, Event
from meterbench.emulators.meter.sensors import Sensors
from meterbench.protocols.dlms.date_time import DateTime


@behaviour("battery-sensors")
class BatterySensors(Sensors):
    """R050: the battery keeps up the watch on the stimuli of the fact `without_mains`."""

    def hear(self, event: Event) -> None:
        if event.name == "stimulus" and not self.meter.powered and self.watches_without_mains(event["stimulus"]):
            self._sensed[event["stimulus"]] = event["state"]
            self.sense(event["stimulus"], event["state"])
        super().hear(event)

    def watches_without_mains(self, stimulus: str) -> bool:
        return stimulus in self.facts["without_mains"]


@behaviour("quality-event-start")
class QualityEventStart(CosemObject):
    """When the last voltage excursion or long power failure began."""

    # The logs capture it on the same event.
    rank = CosemObject.rank - 1

    def hear(self, event: Event) -> None:
        if event.name.startswith("voltage-normal-") and event["since"]:
            self._show(self.meter.elapsed - event["since"])
        elif event.name == "long-power-failure":
            self._show(event["seconds"])

    def _show(self, seconds_ago: float) -> None:
        self.stored["value"] = DateTime.at(self.meter.time - seconds_ago, self.meter.zone).to_data()
