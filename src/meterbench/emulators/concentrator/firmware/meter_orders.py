"""B05, the order to update meters (9.5, 16.5.3)."""

from meterbench.emulators.concentrator.downlink import MeterFailure
from meterbench.emulators.concentrator.firmware.broadcast import Broadcast
from meterbench.emulators.concentrator.firmware.history import Update, UpdateHistory
from meterbench.emulators.concentrator.firmware.loader import ImageLoader
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.order_window import OrderWindow
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.parts import Part, own_order
from meterbench.emulators.concentrator.work import Rejected, Work
from meterbench.protocols.dlms.image_transfer import Image
from meterbench.protocols.stg import statuses
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus

_DOWNLOAD_FAILED = (1, 32)


class MeterUpdates(Part):
    def fetch(self, paths: set[str]) -> Job[dict[str, Image]]:
        images = {}
        for path in sorted(paths):
            content = yield from self.download(path)
            if not content:
                self.dtc.log(*_DOWNLOAD_FAILED, path)
                raise Rejected(RequestStatus.HEAD_END_TIMEOUT)
            images[path] = self.dtc.part(ImageLoader).image(path, content)
        return images

    def download(self, path: str) -> Job[bytes | None]:
        return self.dtc.uplink.download("meter firmware", path)

    def is_due(self, record: Record) -> bool:
        return self.dtc.part(OrderWindow).is_open(record)

    def goes_by_broadcast(self, update: Update) -> bool:
        return update.distribution != "UN" and not self.dtc.part(ImageLoader).goes_by_prime(update)

    def broadcast(self, work: Work, updates: list[Update], images: dict[str, Image]) -> Job[None]:
        for path, image in images.items():
            if together := [each for each in updates if each.path == path and self.goes_by_broadcast(each)]:
                yield from self.dtc.queue.take_line(work)
                self.dtc.part(Broadcast).run(together, image)
                self.dtc.queue.release_line(work)

    @own_order("B05")
    def update_meters(self, work: Work, order: Message) -> Job[RequestStatus]:
        records = {part.fields["Id"]: part.children[0] for part in order.content}
        due = {meter_id: record.fields for meter_id, record in records.items() if self.is_due(record)}
        images = yield from self.fetch({fields["Firmware"] for fields in due.values()})
        updates = {meter_id: self.dtc.part(UpdateHistory).open(meter_id, fields) for meter_id, fields in due.items()}
        yield from self.broadcast(work, list(updates.values()), images)

        def finish(turn: Turn, record: Record) -> Job[None]:
            if update := updates.get(turn.meter_id):
                yield from self.finish(turn, update, images[update.path])
            else:
                raise MeterFailure(statuses.REJECTED_BY_CONCENTRATOR)

        yield from self.dtc.orders.for_each_meter(work, records, finish)
        return RequestStatus.SUCCESS

    def finish(self, turn: Turn, update: Update, image: Image) -> Job[None]:
        try:
            yield from self.dtc.part(ImageLoader).install(update, image)
        except MeterFailure:
            self.confirm(turn, update)
            raise
        self.confirm(turn, update)

    def confirm(self, turn: Turn, update: Update) -> None:
        versions = update.after or update.before
        turn.attach("S19", [self.dtc.part(UpdateHistory).confirmation(update.meter_id, versions, update.error)])
