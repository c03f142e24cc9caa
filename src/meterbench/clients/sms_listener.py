"""Receives a meter's pushes as short messages."""

from meterbench.clients.modem import Modem
from meterbench.clients.push import Push, PushListener
from meterbench.clients.waiting import poll
from meterbench.protocols.dlms import short_wrapper
from meterbench.protocols.dlms.objects import PushTransport
from meterbench.protocols.dlms.wrapper import NotWrapper
from meterbench.transports.reactor import Reactor
from meterbench.transports.trace import BENCH, Trace


class SmsListener(PushListener):
    def __init__(self, reactor: Reactor, trace: Trace, device: str, modem: Modem) -> None:
        super().__init__(reactor, trace, device)
        self.modem, self.transport = modem, PushTransport.SMS
        # A destination has digits only.
        self.address = modem.number.replace("+", "00")

    def take(self, timeout: float) -> Push | None:
        poll(self._trace.clock, self._fetch, bool, timeout)
        return super().take(0)

    def _fetch(self) -> bool:
        for content in self.modem.receive():
            try:
                self._add(short_wrapper.decode(content), content)
            except NotWrapper as error:
                self.pushes.append(Push(None, None, self._trace.record(self._device, BENCH, content, str(error))))
        return len(self.pushes) > self._taken
