"""Puts a device back by its journal, with nothing of the process that changed it."""

import sys
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, TypeVar, cast

from meterbench.clients.changes import Changes
from meterbench.clients.concentrator import Concentrator
from meterbench.clients.errors import Refused
from meterbench.clients.han import HanClient, RearmHistory
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.clients.ntp_server import NtpServer
from meterbench.clients.own_clock import TimeSource
from meterbench.clients.presence import comes_up
from meterbench.clients.safety import remedies
from meterbench.clients.safety.access import restore_access
from meterbench.clients.safety.journal import Entry, Journal
from meterbench.clients.safety.remedies import AccessRemedy, Remedy, Stage, Unknown, remedy_from
from meterbench.clients.safety.site import Site
from meterbench.clients.submeter_bus import SubmeterBus
from meterbench.lab.equipment.mbus import MBusSlavePort
from meterbench.lab.equipment.time_server import TimeServer
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.plugins import import_all
from meterbench.runner.bench_files import ROOT
from meterbench.runner.concentrator_rig import attachments, start_concentrator, tls_of
from meterbench.runner.own_code import import_own
from meterbench.runner.rig import Rig
from meterbench.specs.vocabulary import STIMULI, Change
from meterbench.transports.errors import LinkError
from meterbench.transports.link import LinkSettings
from meterbench.transports.schemes import open_link
from meterbench.transports.trace import Trace

_Held = TypeVar("_Held")


@dataclass
class Restoration:
    """`lasting` is what cannot be put back and stops nothing. `left` stays in the journal."""

    restored: list[str] = field(default_factory=list)
    lasting: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)


def meter_of(name: str, device: Device, timeouts: Timeouts, trace: Trace, changes: Changes) -> Meter:
    link = LinkSettings(device.link or "", name, trace, timeouts.reply, server_address=device.server_address)
    return Meter(MeterAccess(link, device.credentials(), device.zone), changes, device.id or name)


def _load_unknown_remedies(journal: Journal) -> None:
    """Whatever a case has used, its steps import. They take a while to load, so only a journal that needs them does."""
    if unknown := [(each, each.remedy) for each in journal.entries if isinstance(each.remedy, Unknown)]:
        if str(ROOT) not in sys.path:
            sys.path.insert(0, str(ROOT))
        import_all("steps")
        import_own("steps")
        for entry, remedy in unknown:
            with suppress(ValueError):
                entry.remedy = cast(Remedy, remedy_from(remedy.model_dump()))


class _NewSite(Site):
    """It makes each client when a remedy asks for it."""

    def __init__(self, makers: dict[type, Callable[[], Any]]) -> None:
        self._makers = makers

    def get(self, kind: type[_Held]) -> _Held:
        if kind not in self._makers:
            raise LookupError(f"after a crash there is no {kind.__name__}")
        return cast(_Held, self._makers[kind]())


class Restorer:
    """A `key` is the id of a meter under the concentrator, or nothing for the device itself."""

    def __init__(self, name: str, device: Device, timeouts: Timeouts, trace: Trace) -> None:
        self._name, self._device, self._timeouts, self._trace = name, device, timeouts, trace
        # The journal is the permission: it holds only what a permitted change is to be put back to.
        self._changes = Changes(Change)
        self._changes.undoing = True
        self._stack = ExitStack()
        self._meters: dict[tuple[str, str], Meter] = {}
        self._outcome = Restoration()
        # By key: why nothing more is tried on it.
        self._out_of_reach: dict[str, str] = {}
        # By link: why the device there is not known to be the journal's, or nothing if it is.
        self._doubts: dict[str, str] = {}
        self._confirm: Callable[[str], None] = lambda link: None

    def restore(self, journal: Journal, confirm_identity: Callable[[str], None]) -> Restoration:
        """`confirm_identity` takes the link of another port, or nothing for the lab's own."""
        _load_unknown_remedies(journal)
        self._confirm = confirm_identity
        staged: dict[Stage, list[Entry]] = {stage: [] for stage in Stage}
        for entry in journal.entries[::-1]:
            staged[entry.remedy.stage if entry.remedy else Stage.REST].append(entry)
        joint = [each for each in staged[Stage.ACCESS] if isinstance(each.remedy, AccessRemedy)]
        with self._stack:
            for entry in staged[Stage.WORLD]:
                self._see_to(journal, entry)
            for key in {self._key(each.remedy) for each in staged[Stage.WORLD]} if self._outcome.restored else ():
                self._await(key)
            for remedy in (each.remedy for each in journal.entries if each.remedy):
                # What fails here fails again in the remedy's turn, and is reported then.
                with suppress(Exception):
                    remedy.prepare(self._site(self._key(remedy), "", self._stack))
            for key in dict.fromkeys(self._key(each.remedy) for each in joint):
                own = [each for each in joint if self._key(each.remedy) == key]
                self._attempt(journal, own, partial(self._regain, key, own))
            for entry in (*staged[Stage.ACCESS], *staged[Stage.REST]):
                if not isinstance(entry.remedy, AccessRemedy):
                    self._see_to(journal, entry)
        return self._outcome

    def _see_to(self, journal: Journal, entry: Entry) -> None:
        if entry.remedy is None or isinstance(entry.remedy, remedies.ByHand):
            self._outcome.left.append(f"{entry.what}, changed by {entry.case}: the journal cannot put this back")
        elif isinstance(entry.remedy, remedies.Lasting | remedies.OnTheBench):
            self._outcome.lasting += [entry.what] * isinstance(entry.remedy, remedies.Lasting)
            journal.settle([entry])
        else:
            self._attempt(journal, [entry], partial(self._apply, entry.remedy))

    def _attempt(self, journal: Journal, entries: list[Entry], work: Callable[[str], None]) -> None:
        """`work` takes the link to use."""
        remedy = entries[0].remedy
        assert remedy is not None
        key, outcome, link = self._key(remedy), self._outcome, ""
        if remedy.needs_identity:
            # The port by which the change went may be the only one that works, or may be gone.
            link = remedy.link if remedy.link and not self._doubt(remedy.link) else ""
            if obstacle := self._out_of_reach.get(key) or self._doubt(link):
                outcome.left += [f"{each.what} was not restored: {obstacle}" for each in entries]
                return
        try:
            # An emulated meter under a concentrator ended with its case.
            if not (key and self._part(key).emulated):
                self._route(key, link, entries)
                work(link)
                outcome.restored += [each.what.rstrip(",") for each in entries]
        except Exception as error:
            texts = [f"{each.what} was not restored: {error}" for each in entries]
            if not (isinstance(error, Refused) and isinstance(remedy, remedies.Values) and remedy.incidental):
                outcome.left += texts
                if remedy.stage is Stage.ACCESS or (remedy.needs_identity and isinstance(error, LinkError)):
                    self._out_of_reach[key] = str(error)
                return
            outcome.lasting += texts
        if not remedy.needs_identity:
            # It may have brought the device back.
            self._doubts = {link: doubt for link, doubt in self._doubts.items() if not doubt}
        journal.settle(entries)

    def _route(self, key: str, link: str, entries: list[Entry]) -> None:
        """Each client goes to the port at which it was."""
        routes = {client: url for each in entries if each.remedy for client, url in each.remedy.routes.items()}
        if (routes or (key, link) in self._meters) and (meter := self._meter(key, link)).routes != routes:
            meter.close()
            meter.routes = routes

    def _doubt(self, link: str) -> str:
        if link not in self._doubts:
            self._close_meters()
            try:
                self._confirm(link)
                self._doubts[link] = ""
            except Exception as error:
                self._doubts[link] = str(error) or type(error).__name__
        return self._doubts[link]

    def _key(self, remedy: Remedy | None) -> str:
        below = remedy and self._device.declaration.is_concentrator and remedy.device != self._device.id
        return remedy.device if remedy and below else ""

    def _part(self, key: str) -> Device:
        found = next((each for each in self._device.meters if each.id == key), None) if key else self._device
        if found is None:
            raise LookupError(f"the lab no longer has the meter {key}")
        return found

    def _meter(self, key: str, link: str = "") -> Meter:
        if (key, link) not in self._meters:
            if link:
                meter = self._meter(key).over(link)
            else:
                meter = meter_of(key or self._name, self._part(key), self._timeouts, self._trace, self._changes)
            self._meters[key, link] = self._stack.enter_context(closing(meter))
        return self._meters[key, link]

    def _close_meters(self) -> None:
        for meter in self._meters.values():
            meter.close()

    @cached_property
    def _rig(self) -> Rig:
        return Rig(self._stack, self._trace, self._timeouts)

    @cached_property
    def _concentrator(self) -> Concentrator:
        device, timeouts = self._device, self._timeouts
        if not device.declaration.is_concentrator:
            raise LookupError(f"{self._name} is no concentrator")
        tls = tls_of(device)
        head_end = self._rig.start_head_end(self._name, device, tls.server)
        link = LinkSettings(device.link or "", self._name, self._trace, timeouts.reply)
        held = Concentrator(device.id or "", link, head_end, self._changes, device.zone, timeouts.event)
        held.service.trust = tls.client
        # It reaches some of its meters through the bench.
        tapped = (each for each in device.meters if each.tap and not each.emulated)
        attachments(self._rig, self._stack, [self._rig.meter_below(self._name, each) for each in tapped])
        return held

    @cached_property
    def _time_source(self) -> TimeSource:
        place = self._device.equipped_with(TimeServer) or TimeServer()
        server = NtpServer(self._rig.reactor, self._trace, self._name, place.address)
        return TimeSource(server, server.listen(place.port))

    def _han(self, key: str, stack: ExitStack) -> HanClient:
        han = self._part(key).han
        settings = LinkSettings(han.link or "", self._name, self._trace, self._timeouts.reply, 0, han.address)
        return stack.enter_context(closing(HanClient(open_link(settings), self._changes, RearmHistory(), han.gap)))

    @cached_property
    def _submeter_bus(self) -> SubmeterBus:
        if not (converter := self._device.equipped_with(MBusSlavePort)):
            raise LookupError("the lab no longer has the mbus-slave")
        bus = SubmeterBus(self._trace, self._name, [])
        self._stack.enter_context(bus.serving(converter.serial_port))
        return bus

    def _await(self, key: str) -> None:
        """A device whose mains has just come back needs time to start."""
        with suppress(Exception):
            part = self._part(key)
            if part.declaration.is_concentrator:
                self._concentrator.wait_until_up()
            elif part.link and "public" in self._meter(key).clients:
                comes_up(self._meter(key), self._trace.clock, self._timeouts.event)

    def _regain(self, key: str, entries: list[Entry], link: str) -> None:
        access = [each.remedy for each in entries if isinstance(each.remedy, AccessRemedy)]
        restore_access(self._meter(key, link), access)

    def _apply(self, remedy: Remedy, link: str) -> None:
        key = self._key(remedy)
        if isinstance(remedy, remedies.Stimulus):
            self._release(key, remedy.name)
            return
        with ExitStack() as stack:
            remedy.put_back(self._site(key, link, stack))

    def _site(self, key: str, link: str, stack: ExitStack) -> Site:
        """What it opens on `stack` serves one remedy."""
        makers: dict[type, Callable[[], Any]] = {
            Meter: lambda: self._meter(self._meter_key(key), link),
            Concentrator: lambda: self._concentrator,
            TimeSource: lambda: self._time_source,
            HanClient: lambda: self._han(key, stack),
            SubmeterBus: lambda: self._submeter_bus,
            Device: lambda: self._part(key),
            Timeouts: lambda: self._timeouts,
        }
        return _NewSite(makers)

    def _meter_key(self, key: str) -> str:
        if self._part(key).declaration.is_concentrator:
            raise LookupError(f"{self._name} is no meter")
        return key

    def _release(self, key: str, stimulus: str) -> None:
        part = self._part(key)
        if part.declaration.is_concentrator:
            provider = start_concentrator(self._rig, part, [], []).provider
        else:
            provider = self._rig.meter(key or self._name, part).provider
        provider(stimulus, STIMULI[stimulus].states[0])
