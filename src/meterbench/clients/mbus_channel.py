"""One M-Bus channel of a meter, over DLMS."""

from datetime import datetime

from meterbench.clients.errors import Refused
from meterbench.clients.meter import Meter
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.settings import try_change
from meterbench.clients.submeter import GAS, READING_DIB, Submeter
from meterbench.clients.submeter_bus import SubmeterBus
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data, array, double_long_unsigned, integer, octet_string, structure, unsigned
from meterbench.protocols.dlms.services import AccessResult
from meterbench.protocols.mbus.frames import PRIMARY_ADDRESSES, UNCONFIGURED
from meterbench.protocols.mbus.records import Header, manufacturer_code
from meterbench.specs.idis_events import MBUS_CHANNELS
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import Change

_OBJECTS = object_model("idis")
_MANUFACTURER = manufacturer_code("MBH")
_QUICK_PERIOD = 60
_OUT_OF_RIGHTS = (AccessResult.READ_WRITE_DENIED, AccessResult.OBJECT_UNDEFINED, AccessResult.SCOPE_OF_ACCESS_VIOLATED)


class InstalledSubmeter(Remedy):
    """The channel was free. After a crash the bench plays the submeter anew, to work its valve and see it off."""

    kind: str = "submeter"
    channel: int
    address: int
    header: Header
    patience: float

    def prepare(self, site: Site) -> None:
        played = Submeter(self.header, self.header.identification, datetime.now(), address=self.address)
        site.get(SubmeterBus).submeters.append(played)

    def put_back(self, site: Site) -> None:
        meter, bus = site.meter, site.get(SubmeterBus)
        channel = MBusChannel(meter, bus, self.channel, site.clock, self.patience)
        if channel.read("primary_address").integer == UNCONFIGURED:
            return
        for each in bus.submeters:
            each.silent = False
        channel.invoke("slave_deinstall")
        if poll(site.clock, lambda: channel.read("primary_address").integer, lambda left: not left, self.patience):
            raise Refused("the channel keeps its primary address after slave_deinstall", meter.last_exchange)


class MBusChannel:
    """It has a submeter of the bench's own, with a serial number that the meter has not seen before."""

    def __init__(self, meter: Meter, bus: SubmeterBus, number: int, clock: Clock, timeout: float) -> None:
        self.meter, self.bus, self.number = meter, bus, number
        self.client = _OBJECTS[f"mbus-client-{number}"]
        self._clock, self._timeout = clock, timeout
        serial = f"{int(clock.now()) % 10**7:07}{number}"
        shown_time: datetime = meter.time().wall
        self.submeter = Submeter(Header(serial, _MANUFACTURER, 1, GAS), serial, shown_time)

    def read(self, name: str) -> Data:
        return self.meter.get(self.client.attribute(name))

    def invoke(self, method: str, parameter: Data | None = None) -> AccessResult:
        self.meter.changes.require(Change.DATA, f"invoking {method} of an M-Bus client")
        held = self.meter.client
        result = held.invoke(self.client.method(method), parameter or integer(0)).result
        self.meter.last_exchange = held.last_exchange
        return result

    def start_installation(self) -> None:
        """Put the submeter on the bus, and have the meter install it. It is removed when the case ends."""
        meter = self.meter
        meter.changes.require(Change.SETTINGS, "installing a submeter")
        used = {n: meter.get(_OBJECTS[f"mbus-client-{n}"].attribute("primary_address")).integer for n in MBUS_CHANNELS}
        if used[self.number] != UNCONFIGURED:
            raise Refused(f"M-Bus channel {self.number} has a device, and the bench needs it free", meter.last_exchange)
        wanted = structure(octet_string(READING_DIB), octet_string(bytes([self.submeter.vif])))
        try_change(meter, self.client.attribute("capture_definition"), array([wanted]))
        meter.changes.cannot_undo(f"M-Bus channel {self.number} may keep the identity and values of a bench submeter")
        address, header = next(each for each in PRIMARY_ADDRESSES if each not in used.values()), self.submeter.header
        remedy = InstalledSubmeter(channel=self.number, address=address, header=header, patience=self._timeout)
        meter.will_put_back(f"the submeter on channel {self.number} of {meter.id or 'the meter'}", remedy, self.bus)
        self.bus.submeters.append(self.submeter)
        if (result := self.invoke("slave_install", unsigned(address))) in _OUT_OF_RIGHTS:
            raise Refused(f"the meter refused slave_install: {result}", meter.last_exchange)

    def await_address(self) -> int:
        """The primary address that the channel shows, once the submeter has it too or the time is up."""
        return poll(
            self._clock,
            lambda: self.read("primary_address").integer,
            lambda address: address == self.submeter.address != UNCONFIGURED,
            self._timeout,
        )

    def ask_for_capture(self) -> None:
        """A meter that lets no client trigger a reading gets a short capture period."""
        if self.invoke("capture") in _OUT_OF_RIGHTS:
            self.meter.change(self.client.attribute("capture_period"), double_long_unsigned(_QUICK_PERIOD))

    def capture(self) -> bool:
        """Whether the meter has read the submeter."""
        before = self.submeter.readouts
        self.ask_for_capture()
        read = self._clock.wait_for(lambda: self.submeter.readouts > before, self._timeout)
        # The answer takes half a second on the bus, and the meter has to store it.
        self._clock.sleep(3)
        return read
