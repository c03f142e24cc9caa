"""Sends an event to the concentrator, as an event notification."""

import contextlib
from ipaddress import IPv4Address

from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.courier import Courier
from meterbench.emulators.meter.event_logs import EventLog
from meterbench.emulators.meter.objects import Component, Event
from meterbench.protocols.dlms.data import unsigned
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.objects import PushTransport
from meterbench.protocols.dlms.services import EventNotification
from meterbench.protocols.dlms.wrapper import WrapperFrame
from meterbench.transports.reactor import LOOPBACK

_LOGICAL_DEVICE = 1


@behaviour("event-notifier")
class EventNotifier(Component):
    """Its fact `always` names the log of each event that is sent whatever the filter says."""

    # Where the base node takes this meter's calls, if the meter is on an emulated power line.
    port: int | None = None

    def hear(self, event: Event) -> None:
        if event.name == "spontaneous-event":
            self.notify(event["log"], event["code"])
        elif name := self.facts["always"].get(event.name):
            log = self.meter.find(name, EventLog)
            self.notify(log, log.facts["events"][event.name])

    def notify(self, log: EventLog, code: int) -> None:
        meter, port = self.meter, self.port
        client = meter.clients.get("secure-general") or meter.clients.get("management")
        if port is None or client is None or meter.state_of("plc-link") == "cut":
            return
        stamp = DateTime.at(meter.time, meter.zone).to_bytes()
        message = EventNotification(stamp, meter.objects[log.facts["code"]].spec.value, unsigned(code))
        frame = WrapperFrame(
            _LOGICAL_DEVICE, client.address, meter.security.protect(message.encode(), client, general=True)
        )

        def send() -> None:
            with contextlib.suppress(OSError):
                Courier().send_ip([frame], PushTransport.TCP, IPv4Address(LOOPBACK), port)

        meter.clock.call_later(0, send)
