"""The concentrator's own firmware (B08 and S22; 11.4 and 16.5.5)."""

from meterbench.emulators.concentrator.delivery import Delivery
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.parts import Part, own_order, own_report
from meterbench.emulators.concentrator.work import Query, Work
from meterbench.protocols import sample_image
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

_UPDATED, _DOWNLOAD_FAILED, _UPDATE_FAILED = (1, 27), (1, 33), (1, 35)


class OwnFirmware(Part):
    def start(self) -> None:
        # The order that is answered after the restart.
        self._unanswered: Work | None = None

    def download(self, path: str) -> Job[bytes | None]:
        return self.dtc.uplink.download("concentrator firmware", path)

    def is_intact(self, content: bytes) -> bool:
        return sample_image.is_intact(content)

    @own_order("B08")
    def update(self, work: Work, order: Message) -> Job[RequestStatus]:
        path = order.content[0].fields["Firmware"]
        content = yield from self.download(path)
        if content is None:
            self.dtc.log(*_DOWNLOAD_FAILED, path)
            return RequestStatus.HEAD_END_TIMEOUT
        if not self.is_intact(content):
            self.dtc.log(*_UPDATE_FAILED, path.rpartition("/")[2])
            return RequestStatus.OTHER_REASON
        self.install(sample_image.version_of(content))
        self._unanswered, work.ended = work, True
        self.dtc.power.reboot()
        return RequestStatus.SUCCESS

    def install(self, version: str) -> None:
        old = self.dtc.settings.text("Vf")
        self.dtc.settings.put("Vf", version)
        self.dtc.log(*_UPDATED, version, old)

    def booted(self) -> None:
        work, self._unanswered = self._unanswered, None
        if work:
            self.dtc.jobs.start(self.confirm(work))

    def confirm(self, work: Work) -> Job[None]:
        yield from self.dtc.part(Delivery).send(work, Message("S22", work.to.request_id, self.dtc.id, self.versions()))
        yield from self.dtc.orders.conclude(work, RequestStatus.SUCCESS, "S12")

    def versions(self) -> list[Record]:
        settings = self.dtc.settings
        return [Record("S22", {"Fh": self.dtc.timestamp(), **{name: settings.text(name) for name in ("Vf", "VfComm")}})]

    @own_report("S22")
    def report(self, query: Query) -> list[Record]:
        return self.versions()
