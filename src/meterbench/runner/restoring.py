"""Puts a device back by its journal, with nothing of the process that changed it."""

from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from meterbench.clients.attachment import will_attach
from meterbench.clients.breaker import Breaker
from meterbench.clients.calendar import CalendarClient
from meterbench.clients.changes import Changes
from meterbench.clients.concentrator import Concentrator
from meterbench.clients.errors import Refused
from meterbench.clients.han import HanClient, RearmHistory
from meterbench.clients.key_manager import KeyManager
from meterbench.clients.meter import Meter, MeterAccess
from meterbench.clients.meter_time import MeterTime
from meterbench.clients.presence import comes_up
from meterbench.clients.safety import remedies
from meterbench.clients.safety.access import restore_access, restore_secure_keys
from meterbench.clients.safety.journal import Entry, Journal
from meterbench.clients.safety.remedies import AccessRemedy, Remedy, loaded
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.protocols.dlms.objects import ControlState
from meterbench.protocols.stg.statuses import RequestStatus
from meterbench.runner.concentrator_rig import start_concentrator, tls_of
from meterbench.runner.rig import Rig
from meterbench.specs.interface_classes import interface_class
from meterbench.specs.obis import Obis
from meterbench.specs.object_model import ObjectSpec, object_model
from meterbench.specs.vocabulary import STIMULI, Change
from meterbench.transports.errors import LinkError
from meterbench.transports.link import LinkSettings
from meterbench.transports.schemes import open_link
from meterbench.transports.trace import Trace

_ACTIVITY_CALENDAR = 20


@dataclass
class Restoration:
    """`lasting` is what cannot be put back and stops nothing. `left` stays in the journal."""

    restored: list[str] = field(default_factory=list)
    lasting: list[str] = field(default_factory=list)
    left: list[str] = field(default_factory=list)


def meter_of(name: str, device: Device, timeouts: Timeouts, trace: Trace, changes: Changes) -> Meter:
    link = LinkSettings(device.link or "", name, trace, timeouts.reply, server_address=device.server_address)
    return Meter(MeterAccess(link, device.credentials(), device.zone), changes, device.id or name)


class Restorer:
    def __init__(self, name: str, device: Device, timeouts: Timeouts, trace: Trace) -> None:
        self._name, self._device, self._timeouts, self._trace = name, device, timeouts, trace
        # The journal is the permission: it holds only what a permitted change is to be put back to.
        self._changes = Changes(Change)
        self._stack = ExitStack()
        self._meters: dict[str, Meter] = {}
        self._outcome = Restoration()
        # By device: why nothing more is tried on it.
        self._out_of_reach: dict[str, str] = {}

    def restore(self, journal: Journal, confirm_identity: Callable[[], None]) -> Restoration:
        """The world first, since a meter may be without mains. Then the way in, and the rest newest first."""
        entries = journal.entries[::-1]
        stimuli = [each for each in entries if isinstance(each.remedy, remedies.Stimulus)]
        access = [each for each in entries if isinstance(each.remedy, AccessRemedy)]
        with self._stack:
            for entry in stimuli:
                self._attempt(journal, [entry], partial(self._apply, entry.remedy), by_link=False)
            for key in {self._key(each.remedy) for each in stimuli if each.remedy} if self._outcome.restored else ():
                self._await(key)
            try:
                confirm_identity()
            except Exception as error:
                self._out_of_reach = dict.fromkeys((self._key(each.remedy) for each in entries), str(error))
            for key in dict.fromkeys(self._key(each.remedy) for each in access):
                own = [each for each in access if self._key(each.remedy) == key]
                self._attempt(journal, own, partial(self._regain, key, own))
            for entry in entries:
                if all(entry is not other for other in (*stimuli, *access)):
                    self._see_to(journal, entry)
        return self._outcome

    def _see_to(self, journal: Journal, entry: Entry) -> None:
        if entry.remedy is None:
            self._outcome.left.append(f"{entry.what}, changed by {entry.case}: the journal cannot put this back")
        elif isinstance(entry.remedy, remedies.Lasting | remedies.OnTheBench):
            self._outcome.lasting += [entry.what] * isinstance(entry.remedy, remedies.Lasting)
            journal.settle([entry])
        else:
            self._attempt(journal, [entry], partial(self._apply, entry.remedy))

    def _attempt(self, journal: Journal, entries: list[Entry], work: Callable[[], None], by_link: bool = True) -> None:
        remedy = entries[0].remedy
        key, outcome = self._key(remedy), self._outcome
        if by_link and key in self._out_of_reach:
            outcome.left += [f"{each.what} was not restored: {self._out_of_reach[key]}" for each in entries]
            return
        try:
            # An emulated meter under a concentrator ended with its case.
            if not self._part(key).emulated:
                work()
                outcome.restored += [each.what.rstrip(",") for each in entries]
        except Exception as error:
            texts = [f"{each.what} was not restored: {error}" for each in entries]
            if not (isinstance(error, Refused) and isinstance(remedy, remedies.Values) and remedy.incidental):
                outcome.left += texts
                if isinstance(remedy, AccessRemedy) or (by_link and isinstance(error, LinkError)):
                    self._out_of_reach[key] = str(error)
                return
            outcome.lasting += texts
        journal.settle(entries)

    def _key(self, remedy: Remedy | None) -> str:
        """The id of a meter under the concentrator, or nothing for the device itself."""
        below = remedy and self._device.declaration.is_concentrator and remedy.device != self._device.id
        return remedy.device if remedy and below else ""

    def _part(self, key: str) -> Device:
        found = next((each for each in self._device.meters if each.id == key), None) if key else self._device
        if found is None:
            raise LookupError(f"the lab no longer has the meter {key}")
        return found

    def _meter(self, key: str) -> Meter:
        if key not in self._meters:
            meter = meter_of(key or self._name, self._part(key), self._timeouts, self._trace, self._changes)
            self._meters[key] = self._stack.enter_context(closing(meter))
        return self._meters[key]

    @cached_property
    def _rig(self) -> Rig:
        return Rig(self._stack, self._trace, self._timeouts)

    @cached_property
    def _concentrator(self) -> Concentrator:
        device, timeouts, tls = self._device, self._timeouts, tls_of(self._device)
        head_end = self._rig.start_head_end(self._name, device, tls.server)
        link = LinkSettings(device.link or "", self._name, self._trace, timeouts.reply)
        held = Concentrator(device.id or "", link, head_end, self._changes, device.zone, timeouts.event)
        held.service.trust = tls.client
        return held

    def _await(self, key: str) -> None:
        """A device whose mains has just come back needs time to start."""
        with suppress(Exception):
            part = self._part(key)
            if part.declaration.is_concentrator:
                self._concentrator.wait_until_up()
            elif part.link and "public" in self._meter(key).clients:
                comes_up(self._meter(key), self._trace.clock, self._timeouts.event)

    def _regain(self, key: str, entries: list[Entry]) -> None:
        access = [each.remedy for each in entries if isinstance(each.remedy, AccessRemedy)]
        restore_access(self._meter(key), access)
        for remedy in access:
            if isinstance(remedy, remedies.SecureKeys):
                keys = restore_secure_keys(self._meter(key), remedy)
                if (status := KeyManager(self._concentrator, keys, 0).deliver().status) is not RequestStatus.SUCCESS:
                    raise Refused(f"the meter has its old keys, and the B31 that tells of them ended with {status}")

    def _apply(self, remedy: Remedy | None) -> None:
        key, clock = self._key(remedy), self._trace.clock
        match remedy:
            case remedies.Stimulus():
                self._release(key, remedy.name)
            case remedies.Values():
                for each in remedy.values:
                    self._meter(key).put_back(each.attribute, loaded(each.value))
            case remedies.ClockLead():
                MeterTime(self._meter(key), clock).put_back(remedy.seconds)
            case remedies.BreakerPosition():
                control = _object(remedy.class_id, remedy.obis)
                breaker = Breaker(self._meter(key), control, clock, move_seconds=remedy.move_seconds)
                breaker.bring_to(ControlState(remedy.state), remedy.mode)
            case remedies.Calendars():
                active, passive = (
                    {part: loaded(value) for part, value in side.items()} for side in (remedy.active, remedy.passive)
                )
                calendar = CalendarClient(self._meter(key), _object(_ACTIVITY_CALENDAR, remedy.obis))
                calendar.put_back(active, passive, loaded(remedy.activation))
            case remedies.HanAddress():
                han = self._part(key).han
                settings = LinkSettings(
                    han.link or "", self._name, self._trace, self._timeouts.reply, 0, remedy.address
                )
                with closing(HanClient(open_link(settings), self._changes, RearmHistory(), han.gap)) as client:
                    client.move(remedy.address, remedy.others)
            case remedies.Parameters():
                self._concentrator.configure(remedy.fields, remedy.order)
            case remedies.AddedTask():
                self._concentrator.remove_task(remedy.name)
            case remedies.AttachedMeters():
                changes = self._concentrator.changes = Changes(Change)
                will_attach(self._concentrator, remedy.links)
                for problem in changes.undo():
                    raise Refused(problem)

    def _release(self, key: str, stimulus: str) -> None:
        part = self._part(key)
        if part.declaration.is_concentrator:
            provider = start_concentrator(self._rig, part, [], []).provider
        else:
            provider = self._rig.meter(key or self._name, part).provider
        provider(stimulus, STIMULI[stimulus].states[0])


def _object(class_id: int, obis: str) -> ObjectSpec:
    return replace(object_model("cosem")["clock"], obis=Obis.parse(obis), interface=interface_class(class_id))
