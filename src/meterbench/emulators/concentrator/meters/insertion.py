"""Meters that the head end inserts, because they are reached over IP (B38, 9.14 and 16.1.25)."""

from dataclasses import dataclass, replace

from meterbench.clients.association import Credentials
from meterbench.clients.changes import Changes
from meterbench.clients.errors import DeviceError
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.emulators.concentrator.downlink import MeterFailure, RetryWait
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.loopback import may_call_meter
from meterbench.emulators.concentrator.meters.registration import Registration
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, own_order
from meterbench.emulators.concentrator.work import Work
from meterbench.protocols.dlms.data import WrongType
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.specs.dtc import METER_OBJECTS
from meterbench.specs.vocabulary import PUBLIC_CLIENT_ADDRESS
from meterbench.transports.errors import LinkError
from meterbench.transports.link import LinkSettings
from meterbench.transports.reactor import authority
from meterbench.transports.schemes import DLMS_PORT
from meterbench.transports.trace import Trace
from meterbench.user_input import UsageError

# By MeterComTech: the parameter that holds the port of HDLC over IP.
_HDLC_PORTS = {4: "TCPportRS485", 5: "TCPportRS232"}
_WRAPPER_TECHNOLOGIES, _OWN_PORT = (1, 2), 3
_REPLY_SECONDS = 30


@dataclass(frozen=True)
class Attachment:
    technology: int
    url: str
    preferred: str


class Insertion(Part):
    def start(self) -> None:
        self.attachments: dict[str, Attachment] = {}

    def meter_removed(self, meter_id: str) -> None:
        self.attachments.pop(meter_id, None)

    @own_order("B38")
    def insert_all(self, work: Work, order: Message) -> Job[RequestStatus]:
        records = {each.fields["Id"]: each.children[0] for each in order.content[0].all("Cnt")}
        yield from self.dtc.orders.for_each_meter(work, records, self.insert)
        return RequestStatus.SUCCESS

    def insert(self, turn: Turn, record: Record) -> Job[None]:
        meter_id, fields = turn.meter_id, record.fields
        wanted = Attachment(int(fields["MeterComTech"]), self.url_of(fields), fields.get("MainComTech", ""))
        before, known = self.attachments.get(meter_id), meter_id in self.dtc.meters
        if before is None or self.is_another_way(before, wanted):
            yield from self.validate(meter_id, wanted.url)
            self.dtc.meters.insert(meter_id, wanted.url)
            if known:
                yield from self.dtc.part(Registration).read_again(meter_id)
        self.attachments[meter_id] = wanted

    def is_another_way(self, before: Attachment, wanted: Attachment) -> bool:
        return replace(before, preferred=wanted.preferred) != wanted

    def url_of(self, fields: dict[str, str]) -> str:
        technology, settings = int(fields["MeterComTech"]), self.dtc.settings
        host, port = fields.get("MeterIP", ""), fields.get("MeterTCPPort")
        if technology in _WRAPPER_TECHNOLOGIES:
            return f"tcp://{authority(host, int(port or DLMS_PORT))}"
        if technology == _OWN_PORT and self.dtc.rs485_port:
            return f"hdlc+serial://{self.dtc.rs485_port}?physical={fields.get('MeterHDLCAdd', 0)}"
        if technology not in _HDLC_PORTS:
            raise MeterFailure(statuses.CONCENTRATOR_ERROR)
        place = authority(
            settings.text("IProuter") if host in ("", "0") else host, int(port or settings[_HDLC_PORTS[technology]])
        )
        return f"hdlc+tcp://{place}?physical={fields.get('MeterHDLCAdd', 0)}"

    def validate(self, meter_id: str, url: str) -> Job[None]:
        count, interval = self.dtc.orders.retries()
        for attempt in range(count + 1):
            if attempt:
                yield RetryWait(interval)
            if (found := self.id_at(url)) is not None:
                if not self.is_the_meter(found, meter_id):
                    raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)
                return
        raise MeterFailure(statuses.TEMPORARY_FAILURE)

    def is_the_meter(self, found: str, meter_id: str) -> bool:
        return found == meter_id

    def id_at(self, url: str) -> str | None:
        if not may_call_meter(url, self.dtc.rs485_port):
            return None
        link = LinkSettings(url, "meter", Trace(self.dtc.clock, keep=False), _REPLY_SECONDS)
        meter = Meter(MeterAccess(link, {"public": Credentials(PUBLIC_CLIENT_ADDRESS)}, self.dtc.zone), Changes(()))
        try:
            return meter.get(METER_OBJECTS["meter-id"].value).octets.decode(errors="replace")
        except LinkError:
            return None
        except (DeviceError, WrongType, UsageError) as error:
            raise MeterFailure(statuses.COSEM_ERROR) from error
        finally:
            meter.close()
