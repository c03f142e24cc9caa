"""Takes the event notifications of meters, and passes them on as S13 (8.8)."""

from contextlib import suppress

from meterbench.emulators.concentrator.downlink import NO_RETRIES, MeterFailure
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part
from meterbench.emulators.concentrator.work import Query, Requester, Work
from meterbench.protocols.dlms import apdu, wrapper
from meterbench.protocols.dlms.data import WrongType
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.security import Ciphered, SecurityError, unprotect
from meterbench.protocols.dlms.services import EventNotification
from meterbench.protocols.stg.messages import Record, meter_part
from meterbench.specs.dtc_fields import EVENT_LOGS
from meterbench.specs.dtc_security import GENERAL
from meterbench.transports.reactor import Connection, Receiver

_PRIORITY = 2
# A log and the object that shows its last event share group E of their OBIS codes.
_LOGS = {log.buffer.obis[4]: log for log in EVENT_LOGS}


class MeterEvents(Part):
    def listen_to(self, meter_id: str, connection: Connection) -> Receiver:
        """One call from a meter's node. It is closed when all that it brought is taken."""
        buffer = bytearray()

        def receive(content: bytes) -> None:
            buffer.extend(content)
            with suppress(wrapper.NotWrapper, WrongType, SecurityError):
                while buffer and (frame := wrapper.cut(buffer)):
                    message = self.opened(meter_id, frame.apdu)
                    if isinstance(message, EventNotification):
                        self.take(meter_id, message)
            if not content:
                connection.close()

        return receive

    def opened(self, meter_id: str, content: bytes) -> Apdu | None:
        message, _ = apdu.decode(content)
        if isinstance(message, Ciphered) and meter_id in self.dtc.meters:
            general = self.dtc.downlink.access(meter_id).clients.get(GENERAL)
            if general and general.keys:
                return apdu.decode(unprotect(message, general.keys, message.title))[0]
        return message

    def take(self, meter_id: str, message: EventNotification) -> None:
        dtc, log = self.dtc, _LOGS.get(message.attribute.obis[4])
        if log and meter_id in dtc.meters and dtc.power.is_up:
            now = dtc.clock.now()
            moment = DateTime.from_bytes(message.date_time).instant(dtc.zone) if message.date_time else now
            work = Work("task", "S13", Requester(0), self.priority(), now)
            dtc.queue.run(work, self.pass_on(work, meter_id, log.group, message.value.integer, moment))

    def priority(self) -> int:
        return _PRIORITY

    def head_end(self) -> int:
        return 1

    def pass_on(self, work: Work, meter_id: str, group: int, code: int, moment: float) -> Job[None]:
        dtc = self.dtc
        for part in dtc.all_parts:
            part.meter_event(meter_id, group, code)
        yield from dtc.queue.take_line(work)
        details = yield from self.details(meter_id, group, code, moment)
        dtc.queue.leave(work)
        record = Record("S13", {"Fh": dtc.timestamp(moment), "Et": str(group), "C": str(code)}, details)
        yield from dtc.uplink.notify("S13", [meter_part(meter_id, [record])], self.head_end())

    def details(self, meter_id: str, group: int, code: int, moment: float) -> Job[list[Record]]:
        """D1 and D2, from the meter's log. The event is sent without them if that cannot be read."""
        read = self.dtc.handler("meter report", "S09")
        query = Query("S09", (moment, moment), filter=f"EvGroup:{group};EvCode:{code}")
        try:
            logged: list[Record] = yield from self.dtc.downlink.visit(
                meter_id, lambda meter: read(meter, query), NO_RETRIES
            )
        except MeterFailure:
            return []
        return logged[-1].children if logged else []
