"""Mistakes in the firmware updates that a concentrator makes by itself."""

from meterbench.emulators.concentrator.firmware.campaigns import Campaigns, Fields
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.order_window import OrderWindow
from meterbench.emulators.concentrator.work import Work
from meterbench.emulators.faults.registry import fault
from meterbench.protocols.stg.messages import Message, Record
from meterbench.protocols.stg.statuses import RequestStatus


@fault("p09-last-order-only")
class ReplacesCampaigns(Campaigns):
    """Takes each D09 for the whole configuration."""

    def configure(self, work: Work, order: Message) -> Job[RequestStatus]:
        self.cancel(work)
        return super().configure(work, order)


@fault("d09-first-definition-stays")
class KeepsFirstRange(Campaigns):
    """Ignores a range whose number it already has."""

    def store(self, tag: str, fields: Fields) -> None:
        if fields.get("RemoveR") != "N" or int(fields["CntRngId"]) not in self.elements[tag]:
            super().store(tag, fields)


@fault("d09-removal-ignored")
class NeverRemoves(Campaigns):
    """Does not know RemoveR and RemoveE."""

    def store(self, tag: str, fields: Fields) -> None:
        if "Y" not in (fields.get("RemoveR"), fields.get("RemoveE")):
            super().store(tag, fields)


@fault("d09-only-stored")
class NeverStarts(Campaigns):
    """Stores the configuration, and updates no meter."""

    def candidates(self) -> list[str]:
        return []


@fault("d09-range-ignored")
class OpenRange(Campaigns):
    """Does not look at the end of a range."""

    def in_range(self, meter_id: str, fields: Fields) -> bool:
        return fields["CntIni"] <= meter_id


@fault("d09-versions-ignored")
class UpdatesAllVersions(Campaigns):
    """Updates a meter whose version is not in VfList."""

    def needs_update(self, version: str, fields: Fields) -> bool:
        return super().needs_update(version, fields | {"VfList": ""})


@fault("d09-dates-ignored")
class NoDates(OrderWindow):
    """Reads the dates of a D09 as the present."""

    def seconds_until(self, order: Record, date: str) -> float:
        return 0 if order.tag == "D09" else super().seconds_until(order, date)


@fault("d09-exclusion-period-ignored")
class NeverPauses(Campaigns):
    """Updates during an exclusion period."""

    def is_paused(self) -> bool:
        return False


@fault("d09-tried-once")
class TriesOnce(Campaigns):
    """Looks at each meter of a range once, and never again."""

    def candidates(self) -> list[str]:
        return [each for each in super().candidates() if each not in {meter_id for _, meter_id in self.updates}]


@fault("d09-priority-ignored")
class UpdatesFirst(Campaigns):
    """Runs the updates at priority 1, whatever D09 gives."""

    def priority(self) -> int:
        return 1


@fault("g14-always-daily")
class ReportsDaily(Campaigns):
    """Sends G14 once a day, whatever Per is."""

    def report_seconds(self) -> int:
        return 86400


@fault("t13-does-nothing")
class NeverCancels(Campaigns):
    """Reports success for T13, and keeps its configuration."""

    def cancel(self, work: Work) -> RequestStatus:
        return RequestStatus.SUCCESS
