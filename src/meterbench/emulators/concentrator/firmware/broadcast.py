"""Sends an image to several meters at once (9.5.1, steps 1 to 8).

Each node of the emulated power line has a socket of its own, so a broadcast is the same request on each.
"""

from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field

from meterbench.clients.changes import Changes
from meterbench.clients.errors import DeviceError
from meterbench.clients.image_transfer import ImageTransfer
from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.firmware.history import Update
from meterbench.emulators.concentrator.firmware.loader import ImageLoader
from meterbench.emulators.concentrator.parts import Part
from meterbench.protocols.dlms.data import WrongType
from meterbench.protocols.dlms.image_transfer import Image
from meterbench.specs.vocabulary import Change
from meterbench.transports.errors import LinkError


@dataclass(eq=False)
class Listener:
    update: Update
    transfer: ImageTransfer
    blocks: list[bytes] = field(default_factory=list)
    missing: list[int] = field(default_factory=list)


class Broadcast(Part):
    def rounds(self) -> int:
        return 1 + self.dtc.settings["RetryDisconMeterFirm"]

    def run(self, updates: list[Update], image: Image) -> None:
        """Marks each update whose meter has the whole image."""
        loader, downlink = self.dtc.part(ImageLoader), self.dtc.downlink
        with ExitStack() as associations:
            listeners = []
            for update in updates:
                if update.protocol == "DLMS" and self._can_call(update.meter_id):
                    meter = Meter(downlink.access(update.meter_id), Changes(Change), update.meter_id)
                    listeners.append(Listener(update, loader.transfer_of(associations.enter_context(closing(meter)))))
            for listener in list(listeners):
                with _dropped_on_failure(listener, listeners):
                    listener.blocks = loader.begin(listener.update, listener.transfer.meter, image)
                    listener.missing = list(range(len(listener.blocks)))
            for _ in range(self.rounds()):
                if any(each.missing for each in listeners):
                    self._round(listeners)
            for listener in listeners:
                listener.update.transferred = not listener.missing

    def send(self, listener: Listener, number: int) -> None:
        listener.transfer.broadcast(number, listener.blocks[number])

    def to_be_asked(self, listeners: list[Listener]) -> list[Listener]:
        return [each for each in listeners if each.missing]

    def ask(self, listener: Listener) -> list[int]:
        return listener.transfer.missing(len(listener.blocks))

    def _round(self, listeners: list[Listener]) -> None:
        for number in sorted({number for each in listeners for number in each.missing}):
            for listener in [each for each in listeners if number < len(each.blocks)]:
                with _dropped_on_failure(listener, listeners):
                    self.send(listener, number)
        for listener in self.to_be_asked(listeners):
            with _dropped_on_failure(listener, listeners):
                listener.missing = self.ask(listener)

    def _can_call(self, meter_id: str) -> bool:
        return not self.dtc.downlink.obstacle(meter_id) and self.dtc.meters.can_call(meter_id)


@contextmanager
def _dropped_on_failure(listener: Listener, listeners: list[Listener]) -> Iterator[None]:
    try:
        yield
    except (LinkError, DeviceError, WrongType):
        listeners.remove(listener)
