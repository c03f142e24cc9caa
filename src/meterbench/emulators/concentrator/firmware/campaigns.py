"""Updates that the concentrator makes by itself (D09, P09 and T13; 9.16 and 16.1.31)."""

from contextlib import suppress
from datetime import datetime

from meterbench.emulators.concentrator.collected import Collected
from meterbench.emulators.concentrator.delivery import Delivery
from meterbench.emulators.concentrator.downlink import NO_RETRIES, MeterFailure
from meterbench.emulators.concentrator.firmware.history import Update, UpdateHistory
from meterbench.emulators.concentrator.firmware.loader import ImageLoader
from meterbench.emulators.concentrator.firmware.meter_orders import MeterUpdates
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.order_window import OrderWindow
from meterbench.emulators.concentrator.parts import Part, command, own_order, own_report
from meterbench.emulators.concentrator.rounds import Rounds
from meterbench.emulators.concentrator.work import Query, Rejected, Requester, Work
from meterbench.protocols.dlms.image_transfer import Image
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.specs.dtc_firmware import DLMS_VERSION

Fields = dict[str, str]
_DEFAULTS = {"ActDate": "", "MaxDate": "", "Per": "1440", "Priority": "9"}
_ENDED = ("Comply", "Upgraded", "Rejected", "Failed", "Canceled")
_REVIEW_SECONDS = 30
# By element: the field that numbers it, the one that deletes it, and those without which it is of no use.
_ELEMENTS = {
    "Cntrg": ("CntRngId", "RemoveR", {"CntIni", "CntFin", "Firmware"}),
    "ExPer": ("PerID", "RemoveE", {"DateIni", "DateFin", "Period"}),
}


class Campaigns(Part):
    def start(self) -> None:
        self.settings = dict(_DEFAULTS)
        self.elements: dict[str, dict[int, Fields]] = {tag: {} for tag in _ELEMENTS}
        self.images: dict[str, Image] = {}
        # By range and meter.
        self.updates: dict[tuple[int, str], Update] = {}
        self._run = 0
        self._work: Work | None = None

    def booted(self) -> None:
        self._work = None
        self._restart()

    def meter_removed(self, meter_id: str) -> None:
        self.updates = {key: each for key, each in self.updates.items() if each.meter_id != meter_id}

    @own_order("D09", report="P09")
    def configure(self, work: Work, order: Message) -> Job[RequestStatus]:
        record = order.content[0]
        for each in record.children:
            number, removal, needed = _ELEMENTS[each.tag]
            if number not in each.fields or (each.fields.get(removal) != "Y" and needed - each.fields.keys()):
                raise Rejected
        added = (each.fields for each in record.all("Cntrg") if each.fields.get("RemoveR") != "Y")
        self.images |= yield from self.dtc.part(MeterUpdates).fetch({fields["Firmware"] for fields in added})
        self.settings |= record.fields
        for each in record.children:
            self.store(each.tag, each.fields)
        self._restart()
        return RequestStatus.SUCCESS

    def store(self, tag: str, fields: Fields) -> None:
        key, removal, _ = _ELEMENTS[tag]
        self.drop(tag, int(fields[key]))
        if fields.get(removal) != "Y":
            self.elements[tag][int(fields[key])] = fields

    def drop(self, tag: str, number: int) -> None:
        self.elements[tag].pop(number, None)
        for key in [key for key in self.updates if tag == "Cntrg" and key[0] == number]:
            if (update := self.updates.pop(key)).result not in _ENDED:
                update.result = "Canceled"

    @command("T13")
    def cancel(self, work: Work) -> RequestStatus:
        for tag, elements in self.elements.items():
            for number in list(elements):
                self.drop(tag, number)
        self.settings, self.images = dict(_DEFAULTS), {}
        self._restart()
        return RequestStatus.SUCCESS

    @own_report("P09")
    def report(self, query: Query) -> list[Record]:
        elements = [
            Record(
                tag,
                {"FwType" if name == "ActProt" else name: text for name, text in fields.items() if name != "VfList"},
            )
            for tag, numbered in self.elements.items()
            for _, fields in sorted(numbered.items())
        ]
        return [Record("P09", {"Fh": self.dtc.timestamp(), **self.settings}, elements)]

    def in_range(self, meter_id: str, fields: Fields) -> bool:
        return fields["CntIni"] <= meter_id <= fields["CntFin"]

    def needs_update(self, version: str, fields: Fields) -> bool:
        listed = [each.strip() for each in fields.get("VfList", "").split(",") if each.strip()]
        return version in listed if listed else version != self.images[fields["Firmware"]].version

    def is_in_force(self) -> bool:
        window, dates = self.dtc.part(OrderWindow), Record("D09", self.settings)
        return window.seconds_until(dates, "ActDate") <= 0 <= window.seconds_until(dates, "MaxDate")

    def is_paused(self) -> bool:
        now = datetime.fromtimestamp(self.dtc.clock.now(), self.dtc.zone)
        time = bytes([now.hour, now.minute, now.second])
        for fields in self.elements["ExPer"].values():
            first, last = (bytes.fromhex(fields[name])[:3] for name in ("DateIni", "DateFin"))
            within = first <= time <= last if first <= last else not last < time < first
            if within and fields["Period"][now.weekday()] == "1":
                return True
        return False

    def candidates(self) -> list[str]:
        return self.dtc.meters.in_service()

    def priority(self) -> int:
        return int(self.settings["Priority"])

    def report_seconds(self) -> int:
        """The text has both seconds and minutes for Per; its default and 16.1.31 have minutes."""
        return 60 * int(self.settings["Per"])

    def _restart(self) -> None:
        self._run += 1
        if self.elements["Cntrg"]:
            self.dtc.jobs.start(self._review(self._run), _REVIEW_SECONDS)
            self.dtc.jobs.start(self._report_periodically(self._run))

    def _review(self, run: int) -> Job[None]:
        while run == self._run:
            if self.is_in_force() and self._work not in self.dtc.queue.works and (due := self._due()):
                self._work = Work("task", "D09", Requester(0), self.priority(), self.dtc.clock.now())
                self.dtc.queue.run(self._work, self._update(self._work, due))
            yield _REVIEW_SECONDS

    def _due(self) -> list[tuple[Update, Fields]]:
        due = {}
        for number, fields in sorted(self.elements["Cntrg"].items()):
            for meter_id in [each for each in self.candidates() if self.in_range(each, fields)]:
                if (number, meter_id) not in self.updates:
                    self.updates[number, meter_id] = self.dtc.part(UpdateHistory).open(meter_id, fields)
                if (update := self.updates[number, meter_id]).result not in _ENDED:
                    due[meter_id] = (update, fields)
        return list(due.values())

    def _update(self, work: Work, due: list[tuple[Update, Fields]]) -> Job[None]:
        chosen = {}
        for update, fields in due:
            yield from self.dtc.queue.take_line(work)
            if (yield from self._is_wanted(update, fields)):
                chosen[update.meter_id] = update
            self.dtc.queue.release_line(work)
        yield from self.dtc.part(MeterUpdates).broadcast(work, list(chosen.values()), self.images)

        def install(meter_id: str) -> Job[Collected]:
            update = chosen[meter_id]
            if update.result == "Waiting time slot" and not self.is_paused():
                with suppress(MeterFailure):
                    yield from self.dtc.part(ImageLoader).install(update, self.images[update.path])
            return Collected(meter_id, error=update.error)

        yield from self.dtc.part(Rounds).run(work, chosen, install, lambda _: None)

    def _is_wanted(self, update: Update, fields: Fields) -> Job[bool]:
        try:
            versions = self.dtc.part(UpdateHistory).versions
            update.before = update.before or (yield from self.dtc.downlink.visit(update.meter_id, versions, NO_RETRIES))
        except MeterFailure as failure:
            update.result, update.error = "Waiting retry", failure.error
            return False
        if update.result == "Canceled":
            return False
        update.error = None
        wanted = self.needs_update(update.before[DLMS_VERSION], fields)
        update.result = "Comply" if not wanted else "Paused" if self.is_paused() else "Waiting time slot"
        return update.result == "Waiting time slot"

    def _report_periodically(self, run: int) -> Job[None]:
        while self.report_seconds():
            yield self.report_seconds()
            if run != self._run:
                return
            work = Work("task", "G14", Requester(0), self.priority(), self.dtc.clock.now())
            message = Message(
                "G14", 0, self.dtc.id, list(map(self.dtc.part(UpdateHistory).record, self.updates.values()))
            )
            yield from self.dtc.part(Delivery).send_last(work, work.to, message, RequestStatus.SUCCESS, [])
