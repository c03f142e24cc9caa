"""The lists that a concentrator keeps, read by a report and changed by an order. Each is put back when a case ends."""

from collections.abc import Mapping
from typing import ClassVar

from meterbench.clients.concentrator import Concentrator
from meterbench.clients.concentrator import succeeded as succeeded
from meterbench.clients.counter_orders import CounterOrder, undo_by
from meterbench.clients.errors import Refused
from meterbench.clients.safety.remedies import Remedy
from meterbench.clients.safety.site import Site
from meterbench.clients.transaction import Transaction
from meterbench.protocols.stg.messages import Record
from meterbench.transports.trace import Exchange

Fields = dict[str, str]
Entries = dict[str, Fields]


class ListEntries(Remedy):
    kind: str = "list-entries"
    report: str
    entries: Entries

    def put_back(self, site: Site) -> None:
        LISTS[self.report](site.concentrator).restore(self.entries)


class KeptList:
    """`entries` have the fields that an order can set, by a key of the subclass's choosing."""

    report: ClassVar[str]
    order: ClassVar[str]

    def __init__(self, concentrator: Concentrator) -> None:
        self.concentrator = concentrator
        self.evidence = Exchange()

    def entries(self, content: list[Record]) -> Entries:
        raise NotImplementedError

    def setting(self, entries: Entries) -> list[Record]:
        """What stands in Cnc of an order that sets these entries."""
        raise NotImplementedError

    def removal(self, key: str, entry: Fields) -> Fields:
        raise NotImplementedError

    def shown_by(self, transaction: Transaction) -> Entries:
        self.evidence = transaction.report_evidence(self.report)
        if not transaction.reports(self.report):
            raise Refused(f"the concentrator sent no {self.report}", self.evidence)
        return self.entries(transaction.content(self.report))

    def read(self) -> Entries:
        return self.shown_by(self.concentrator.ask(self.report))

    def send(self, content: list[Record], settings: Mapping[str, str] | None = None) -> Transaction:
        self.preserve()
        return self.concentrator.order(self.order, content, settings=settings)

    def put(self, entries: Entries) -> Transaction:
        return self.send(self.setting(entries))

    def preserve(self) -> None:
        concentrator, what = self.concentrator, f"what {self.report} of {self.concentrator.id} shows"
        concentrator.service.vet_undoing(self.order, [])
        if not concentrator.changes.will_undo(what):
            concentrator.will_put_back(what, ListEntries(report=self.report, entries=self.original()))

    def original(self) -> Entries:
        """What is to be put back."""
        return self.read()

    def restore(self, original: Entries) -> None:
        present = self.read()
        removals = {key: self.removal(key, entry) for key, entry in present.items() if key not in original}
        for entries in (removals, {key: entry for key, entry in original.items() if present.get(key) != entry}):
            if entries:
                succeeded(self.concentrator.order(self.order, self.setting(entries)))
        if present != original and self.read() != original:
            raise Refused(f"{self.report} does not show the old entries", self.evidence)


def _picked(record: Record, defaults: Fields) -> Fields:
    return {name: record.fields.get(name) or default for name, default in defaults.items()}


def _within(content: list[Record], tag: str) -> list[Record]:
    return [each for record in content for each in record.all(tag)]


class IntruderList(KeptList):
    """By MAC address, in small letters."""

    report, order = "S10", "B10"

    def entries(self, content: list[Record]) -> Entries:
        return {address.lower(): {"Operation": "1"} for each in content if (address := each.fields.get("Mac"))}

    def setting(self, entries: Entries) -> list[Record]:
        return [Record("B10", {"Mac": address, **fields}) for address, fields in entries.items()]

    def removal(self, key: str, entry: Fields) -> Fields:
        return {"Operation": "2"}


class ExclusionList(KeptList):
    """By meter."""

    report, order = "P08", "D08"

    def entries(self, content: list[Record]) -> Entries:
        meters = _within(content, "Meter")
        return {each.fields.get("MeterId", ""): {"ExcList": "1", **_picked(each, {"ExcTasks": ""})} for each in meters}

    def setting(self, entries: Entries) -> list[Record]:
        return [Record("D08", children=[Record("Cnt", {"Id": name, **fields}) for name, fields in entries.items()])]

    def removal(self, key: str, entry: Fields) -> Fields:
        return {"ExcList": "2"}


class GatewayList(KeptList):
    """By GWId."""

    report, order = "P10", "D10"

    def entries(self, content: list[Record]) -> Entries:
        blank = dict.fromkeys(("IPGW", "Port", "Mode"), "")
        return {name: _picked(each, blank) for each in content if (name := each.fields.get("GWId"))}

    def setting(self, entries: Entries) -> list[Record]:
        return [Record("D10", {"GWId": name, **fields}) for name, fields in entries.items()]

    def removal(self, key: str, entry: Fields) -> Fields:
        return entry | {"IPGW": ""}

    def listening_port(self) -> str:
        transaction = self.concentrator.ask(self.report)
        self.shown_by(transaction)
        message = transaction.reports(self.report)[0].message
        return message.settings.get("ListenUDPPort", "") if message else ""

    def listen_on(self, port: str) -> Transaction:
        concentrator = self.concentrator
        if not (original := self.listening_port()):
            raise Refused("P10 has no ListenUDPPort, so the bench could not put it back", self.evidence)
        remedy = CounterOrder(order=self.order, settings={"ListenUDPPort": original}, report=self.report)
        undo_by(concentrator, f"ListenUDPPort of {concentrator.id}", remedy)
        return self.send([], {"ListenUDPPort": port})


class AlarmList(KeptList):
    """By event, such as 1/19. The register is no part of an entry, since no order can set it."""

    report, order = "S36", "B36"
    DEFAULTS: ClassVar[Fields] = dict.fromkeys(("AlFilter", "AlClearEvgroup", "AlClearEvcode", "ALDestin"), "0")

    def entries(self, content: list[Record]) -> Entries:
        entries = {_event_of(each): _picked(each, self.DEFAULTS) for each in _within(content, "Alarm")}
        return {event: entry for event, entry in entries.items() if entry != self.DEFAULTS}

    def setting(self, entries: Entries) -> list[Record]:
        events = (dict(zip(("Evgroup", "Evcode"), event.split("/"), strict=True)) for event in entries)
        alarms = [Record("Alarm", event | fields) for event, fields in zip(events, entries.values(), strict=True)]
        return [Record("B36", {"AlRst": "N", "AlConfigRst": "N"}, alarms)]

    def removal(self, key: str, entry: Fields) -> Fields:
        return self.DEFAULTS | {"AlReg": "0"}

    def all_fields(self) -> Entries:
        """Each alarm as S36 has it."""
        transaction = self.concentrator.ask(self.report)
        self.shown_by(transaction)
        return {_event_of(each): each.fields for each in _within(transaction.content(self.report), "Alarm")}


def _event_of(alarm: Record) -> str:
    return f"{alarm.fields.get('Evgroup')}/{alarm.fields.get('Evcode')}"


class SignalList(KeptList):
    """By name, such as "Output 1"."""

    report, order = "S37", "B37"

    def entries(self, content: list[Record]) -> Entries:
        entries = {}
        for each in _within(content, "Input") + _within(content, "Output"):
            names = [f"{each.tag}{edge}Ev{part}" for edge in ("On", "Off") for part in ("group", "code")]
            names += ["OutputStatus"] * (each.tag == "Output")
            entries[f"{each.tag} {each.fields.get(each.tag)}"] = _picked(each, dict.fromkeys(names, "0"))
        return entries

    def setting(self, entries: Entries) -> list[Record]:
        signals = [Record(name.split()[0], dict([name.split()]) | fields) for name, fields in entries.items()]
        return [Record("B37", {"OutputRst": "N", "IOConfigRst": "N"}, signals)]

    def removal(self, key: str, entry: Fields) -> Fields:
        return dict.fromkeys(entry, "0")

    def status(self, kind: str, number: int) -> str | None:
        transaction = self.concentrator.ask(self.report)
        self.shown_by(transaction)
        signals = _within(transaction.content(self.report), kind)
        return next(
            (each.fields.get(f"{kind}Status") for each in signals if each.fields.get(kind) == str(number)), None
        )


class CampaignList(KeptList):
    """By element and number, such as "Cntrg 1". P09 lacks VfList, so no earlier configuration can be put back."""

    report, order = "P09", "D09"
    _KEYS: ClassVar[dict[str, tuple[str, str]]] = {"Cntrg": ("CntRngId", "RemoveR"), "ExPer": ("PerID", "RemoveE")}

    def entries(self, content: list[Record]) -> Entries:
        return {
            f"{tag} {each.fields.get(number)}": each.fields
            for tag, (number, removal) in self._KEYS.items()
            for each in _within(content, tag)
            if each.fields.get(removal) != "Y"
        }

    def setting(self, entries: Entries) -> list[Record]:
        return [Record("D09", children=self.elements(entries))]

    def elements(self, entries: Entries) -> list[Record]:
        named = ((name.split(), fields) for name, fields in entries.items())
        return [Record(tag, {self._KEYS[tag][0]: number, **fields}) for (tag, number), fields in named]

    def removal(self, key: str, entry: Fields) -> Fields:
        return {self._KEYS[key.split()[0]][1]: "Y"}

    def original(self) -> Entries:
        if self.read():
            raise Refused("the concentrator has autonomous updates of its own, which the bench could not put back")
        return {}

    def restore(self, original: Entries) -> None:
        # It also stops an update that is under way.
        succeeded(self.concentrator.command("T13"))
        super().restore(original)


LISTS: dict[str, type[KeptList]] = {
    each.report: each for each in (IntruderList, ExclusionList, GatewayList, AlarmList, SignalList, CampaignList)
}
