"""Moves a meter's clock, and puts it back when the case ends."""

from datetime import UTC, datetime, timedelta

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data, boolean
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.daylight_saving import ZONE_ATTRIBUTES, ClockZone
from meterbench.specs.obis import Attribute
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import Change

CLOCK = object_model("cosem")["clock"]
_NTP_ACTIVATED = object_model("idis")["ntp-setup"].attribute("activated")
# A reading has whole seconds, and takes time to arrive.
_READING_ERROR = 2.0
_RESTORED_WITHIN = 10.0
# By link: the meter's local time less the bench's time. Measured anew in each case, the errors would add up.
_known_leads: dict[str, float] = {}


class ClockLead(Remedy):
    """The meter's local time less the bench's time."""

    kind: str = "clock"
    seconds: float

    def put_back(self, site: Site) -> None:
        MeterTime(site.meter, site.clock).put_back(self.seconds)

    def covers(self, attribute: Attribute) -> bool:
        return (attribute.class_id, attribute.number) == (CLOCK.value.class_id, CLOCK.value.number)


class MeterTime:
    """Times are the meter's local time, as naive datetimes. Moving the clock needs @changes:clock."""

    def __init__(self, meter: Meter, clock: Clock) -> None:
        self._meter, self._clock = meter, clock

    def now(self) -> datetime:
        return self._meter.time().wall

    def set(self, wall: datetime) -> None:
        """In the form that every meter takes: no deviation and no status."""
        self.write(DateTime.local(wall))

    def write(self, stamp: DateTime) -> None:
        self.preserve()
        self._meter.set(CLOCK.value, stamp.to_data(), Change.CLOCK)

    def shift(self, seconds: float) -> None:
        self.set(self.now() + timedelta(seconds=seconds))

    def wait_until(self, wall: datetime) -> None:
        """Let time pass until the meter's clock shows this."""
        self._clock.sleep((wall - self.now()).total_seconds())

    def run_over(self, wall: datetime, before: float = 5, after: float = 5) -> None:
        """Set the clock to some seconds before this time, and let it run until some seconds after."""
        self.set(wall - timedelta(seconds=before))
        self._clock.sleep(before + after)

    def zone(self) -> ClockZone:
        return ClockZone.from_attributes({name: self._meter.get(CLOCK.attribute(name)) for name in ZONE_ATTRIBUTES})

    def change_zone(self, attributes: dict[str, Data]) -> None:
        """Write some of ZONE_ATTRIBUTES. Meters differ in what that does to their time, so set it afterwards."""
        self.preserve()
        for name, value in attributes.items():
            self._meter.change(CLOCK.attribute(name), value, Change.CLOCK)

    def preserve(self) -> None:
        """Put the time back when the case ends, whatever moves it. Changes made after this call are undone first."""
        changes, what = self._meter.changes, f"the clock of {self._meter.id or self._meter.link_url}"
        changes.require(Change.CLOCK, "setting the clock")
        if not changes.will_undo(what):
            lead = self._lead()
            if abs(lead - _known_leads.setdefault(self._meter.link_url, lead)) > _READING_ERROR:
                _known_leads[self._meter.link_url] = lead
            lead = _known_leads[self._meter.link_url]
            self._meter.will_put_back(what, ClockLead(seconds=lead))
            # NTP would take the clock back in the middle of the case.
            if self._meter.read(_NTP_ACTIVATED).result == boolean(True):
                self._meter.change(_NTP_ACTIVATED, boolean(False), Change.CLOCK)

    def _lead(self) -> float:
        return self.now().replace(tzinfo=UTC).timestamp() - self._clock.now()

    def put_back(self, lead: float) -> None:
        self._meter.close()
        # The reading also opens the association, which must not delay the value that is written.
        self.now()
        wall = datetime.fromtimestamp(round(self._clock.now() + lead), UTC)
        self._meter.set(CLOCK.value, DateTime.local(wall).to_data(), Change.CLOCK)
        if abs(error := self._lead() - lead) > _RESTORED_WITHIN:
            raise Refused(f"the meter took the time and is {error:+.0f} s off", self._meter.last_exchange)
