"""The relays of a public lighting meter, and its astronomical clock.

A relay follows remote commands and the two permanent modes. It does not switch by the sun or by its table.
"""

import math
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.disconnector import Switch
from meterbench.emulators.meter.objects import CosemObject, Event
from meterbench.emulators.meter.profiles import Profile
from meterbench.protocols.dlms.data import Data, array, enum, octet_string, structure
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import ControlState

_PERMANENT = {0: "remote_disconnect", 1: "remote_reconnect"}
_ASTRONOMICAL_MODES = (2, 4)
_BY_COMMAND = 255
_DAYS_SHOWN = 31
_ACTIVE_IMPORT = 1
_NO_FAULT, _NO_LOAD, _LOAD_WHILE_OFF, _TOO_LITTLE, _TOO_MUCH = range(5)
_AXIAL_TILT = math.radians(23.44)


class Daylight(NamedTuple):
    sunrise: float
    sunset: float


def daylight(day: date, latitude: float, longitude: float) -> Daylight:
    """For a circular orbit, which is right to about a quarter of an hour."""
    declination = -_AXIAL_TILT * math.cos(2 * math.pi * (day.timetuple().tm_yday + 10) / 365)
    cosine = -math.tan(math.radians(latitude)) * math.tan(declination)
    half = math.acos(min(max(cosine, -1), 1)) / math.pi * 12 * 3600
    noon = datetime.combine(day, time(12), UTC).timestamp() - longitude * 240
    return Daylight(noon - half, noon + half)


@behaviour("lighting-relay")
class LightingRelay(Switch):
    def start(self) -> None:
        super().start()
        self.output, self._cause = self.facts["output"], _BY_COMMAND

    def hear(self, event: Event) -> None:
        mode = self.meter.objects[f"lighting-mode-{self.output}"]
        if event.name == "written" and event["target"] is mode and mode.get("value").integer in _PERMANENT:
            self._cause = mode.get("value").integer
            self.trigger(_PERMANENT[self._cause])
            self._cause = _BY_COMMAND

    def move(self, state: ControlState, event: str) -> None:
        before = self.state
        super().move(state, event)
        if self.state is not before:
            self.meter.objects[f"lighting-trigger-{self.output}"].stored["value"] = enum(self._cause)
            self.meter.find(f"lighting-transitions-{self.output}", Profile).capture_entry()


@behaviour("astronomical-clock")
class AstronomicalClock(CosemObject):
    def days(self) -> list[Daylight]:
        today = datetime.fromtimestamp(self.meter.time, self.meter.zone).date()
        latitude, longitude = (each.value for each in self.meter.objects["position"].get("value").items)
        return [daylight(today + timedelta(days=ahead), latitude, longitude) for ahead in range(_DAYS_SHOWN)]

    def read_value(self) -> Data:
        stamps = ([DateTime.at(moment, self.meter.zone).to_bytes() for moment in day] for day in self.days())
        return array(structure(*map(octet_string, (rise[:5], rise[5:9], fall[5:9]))) for rise, fall in stamps)


@behaviour("lighting-status")
class LightingStatus(CosemObject):
    def read_value(self) -> Data:
        objects, output = self.meter.objects, self.facts["output"]
        mode = objects[f"lighting-mode-{output}"].get("value")
        upcoming = [DateTime(), DateTime()]
        if mode.integer in _ASTRONOMICAL_MODES:
            series = zip(*self.meter.find("astronomical-clock", AstronomicalClock).days(), strict=True)
            moments = (next(each for each in times if each > self.meter.time) for times in series)
            upcoming = [DateTime.at(moment, self.meter.zone) for moment in moments]
        state = objects[f"lighting-relay-{output}"].get("output_state")
        return structure(state, mode, *(each.to_data() for each in upcoming))


@behaviour("lighting-fault")
class LightingFault(CosemObject):
    def read_value(self) -> Data:
        power = self.meter.metrology.now(_ACTIVE_IMPORT)
        when_off, least, most = (
            self.meter.objects[f"lighting-{name}"].get("value").integer
            for name in ("power-when-off", "least-power", "most-power")
        )
        if not any(relay.state is ControlState.CONNECTED for relay in self.meter.every(LightingRelay)):
            return enum(_LOAD_WHILE_OFF if power > when_off else _NO_FAULT)
        return enum(
            _NO_LOAD if not power else _TOO_LITTLE if power < least else _TOO_MUCH if power > most else _NO_FAULT
        )
