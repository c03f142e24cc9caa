"""The consumer message text, as a harmless value that shows whether a request was carried out."""

from meterbench.clients.meter import Meter
from meterbench.clients.waiting import poll
from meterbench.clock import Clock
from meterbench.protocols.dlms.data import Data, DataType, octet_string
from meterbench.specs.object_model import object_model
from meterbench.specs.vocabulary import Change
from meterbench.transports.trace import Entry, Exchange

TEXT = object_model("idis")["consumer-message-text"].value


class ConsumerMessage:
    """The text is put back when the case ends. `newest` is the last one made, and `sent` the request that held it."""

    def __init__(self, meter: Meter, clock: Clock) -> None:
        self.original = self.newest = meter.preserve(TEXT, Change.SETTINGS)
        self.sent: Entry | None = None
        self._meter, self._clock = meter, clock
        self._count = 0
        # The longest time that a message has taken to show.
        self.longest_wait = 0.0

    @property
    def evidence(self) -> Exchange:
        return Exchange(self.sent, self._meter.last_exchange.received)

    def another(self, size: int = 0) -> Data:
        """A text that the meter has not had in this case."""
        self._count += 1
        self.newest = octet_string(f"meter test, message {self._count:02}".encode().ljust(size, b"."))
        return self.another(size) if self.newest == self.original else self.newest

    def shown(self, timeout: float) -> Data:
        """What the meter holds, as soon as that is the newest text or the time is up."""
        start = self._clock.now()
        text = poll(self._clock, self._read, lambda text: text == self.newest, timeout)
        if text == self.newest:
            self.longest_wait = max(self.longest_wait, self._clock.now() - start)
        return text

    def _read(self) -> Data:
        return self._meter.get(TEXT).of(DataType.OCTET_STRING)
