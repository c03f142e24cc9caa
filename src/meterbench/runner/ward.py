"""One real device in the bench's care: who it is, what its journal holds, and which cases may touch it."""

from contextlib import closing, suppress
from functools import partial
from pathlib import Path

from meterbench.clients.changes import Changes
from meterbench.clients.errors import DeviceError
from meterbench.clients.presence import answers
from meterbench.clients.safety.journal import Content, Journal
from meterbench.clients.safety.private_files import file_name_for
from meterbench.clients.safety.remedies import Stage
from meterbench.clock import WallClock
from meterbench.lab.known_secrets import secrets_of
from meterbench.lab.lab_file import Device, Timeouts
from meterbench.protocols.dlms.data import Data
from meterbench.results.text import harmless
from meterbench.results.verdicts import Verdict
from meterbench.runner.places import address_of
from meterbench.runner.restoring import Restoration, Restorer, meter_of
from meterbench.specs.obis import Attribute, Obis
from meterbench.transports.errors import LinkError
from meterbench.transports.trace import Trace
from meterbench.user_input import UsageError

# The logical device name and the serial number.
_NAMES = tuple(Attribute(1, Obis.parse(code), 2) for code in ("0.0.42.0.0.255", "0.0.96.1.0.255"))
# How often in a row the bench tries what costs a timeout, or a failed authentication, each time that it fails.
_TRIES = 3


class OtherDevice(UsageError):
    """The device on the link is not the one that is meant."""


class Unidentified(Exception):
    """The device does not say who it is."""


class Ward:
    def __init__(self, name: str, device: Device, timeouts: Timeouts, folder: Path) -> None:
        self.name, self.device = name, device
        # What the bench did to the device outside any case, for the report.
        self.remarks: list[str] = []
        self.has_lost_messages = False
        self._timeouts, self._journals, self._address = timeouts, folder / "journals", address_of(device)
        self._journal: Journal | None = None
        self._left: list[str] = []
        self._restores_failed = self._never_identified = 0
        self._identified = False

    @property
    def journal(self) -> Journal:
        """The one that this device left, or else a new one. That of another device on this link is left alone."""
        if self._journal is None:
            found, identity = self._journals_here(), self._identity()
            own = (each for each in found if not identity or each.content.identity in ("", identity))
            path = self._journals / f"{file_name_for(self._address)}.{file_name_for(identity)}.json"
            self._journal = next(own, None) or Journal(path, Content(address=self._address, identity=identity))
        return self._journal

    @property
    def unrestored(self) -> bool:
        return bool((self._journal or self._journals_here()) and self.journal.entries)

    def has_journal_on_disk(self) -> bool:
        return bool(self._journals_here()) and self.journal.path.exists()

    def others_journals(self) -> list[Journal]:
        """Those that other devices left on this link."""
        return [each for each in self._journals_here() if each.path != self.journal.path]

    def journals_elsewhere(self) -> list[Journal]:
        """Those that a device of this identity left on another link."""
        found = []
        for path in sorted(self._journals.glob("*.json")):
            with suppress(UsageError):
                if (other := Journal.read(path)) and other.content.identity and other.content.address != self._address:
                    found.append(other)
        return [each for each in found if each.content.identity == self.journal.content.identity]

    def adopt(self, journal: Journal) -> None:
        self._journal = journal

    def restore(self, trace: Trace | None = None) -> Restoration:
        """All links to the device must be closed."""
        # Entries are kept, since a concentrator's answers are matched to its requests by their order.
        journal, trace = self.journal, trace or Trace(WallClock())
        restorer = Restorer(self.name, self.device, self._timeouts, trace)
        outcome = restorer.restore(journal, partial(self._confirm, journal.content.identity))
        secrets = secrets_of(self.device)
        assert secrets is not None
        for texts in (outcome.restored, outcome.lasting, outcome.left):
            texts[:] = (harmless(secrets.hidden_in_text(text)) for text in texts)
        self._left, self._restores_failed = outcome.left, (self._restores_failed + 1) * bool(outcome.left)
        if not journal.entries and journal.content.address != self._address:
            self._journal = None
        return outcome

    def prepare(self) -> None:
        """Put back what an earlier case or run left. OtherDevice if the device is not the pinned one."""
        if self.unrestored and self._restores_failed < _TRIES:
            outcome = self.restore()
            self.remarks += [f"put back from the journal: {what}" for what in outcome.restored]
            self.remarks += [f"left by a case that was cut short: {what}" for what in outcome.lasting]

    def check_pins(self) -> None:
        for meter in (self.device, *self.device.meters):
            if meter.identity:
                self._require_identity(meter, meter.identity)

    def admit(self, changing: bool) -> tuple[Verdict, str] | None:
        """Why a case may not run now, if it may not."""
        self.prepare()
        if self.unrestored:
            locked_out = any(entry.remedy and entry.remedy.stage is Stage.ACCESS for entry in self.journal.entries)
            if changing or locked_out:
                left = "; ".join(self._left or [entry.what for entry in self.journal.entries])
                return Verdict.NOT_RUN, f"the device is not restored, see `meterbench restore`: {left}"
        if self._identified and not changing:
            return None
        if self._never_identified >= _TRIES:
            return Verdict.INCONCLUSIVE, "not tried, since the device has never shown the pinned identity"
        try:
            self.check_pins()
        except Unidentified as error:
            self._never_identified += not self._identified
            return Verdict.INCONCLUSIVE, str(error)
        self._identified = True
        return None

    def answers(self) -> bool:
        """True also where there is no quick way to ask."""
        if not self._has_public_client(self.device):
            return True
        trace = Trace(WallClock(), keep=False)
        with closing(meter_of(self.name, self.device, self._timeouts, trace, Changes(()))) as meter:
            return answers(meter)

    def _journals_here(self) -> list[Journal]:
        paths = sorted(self._journals.glob(f"{file_name_for(self._address)}.*.json"))
        return [journal for path in paths if (journal := Journal.read(path))]

    def _identity(self) -> str:
        if self.device.declaration.is_concentrator:
            return self.device.id or ""
        with suppress(Unidentified):
            return " ".join(self._names(self.device))
        return ""

    def _confirm(self, identity: str, link: str) -> None:
        """Before a journal is applied, by this other port or else by the lab's link. A concentrator checks IdDC."""
        meter = not self.device.declaration.is_concentrator
        device = self.device.model_copy(update={"link": link}) if link and meter else self.device
        for each in (device, *device.meters):
            if each.identity:
                self._require_identity(each, each.identity)
        if identity and meter:
            shown = " ".join(self._names(device))
            if shown != identity:
                raise OtherDevice(f"the journal is that of {identity}, and the device on the link is {shown}")

    def _require_identity(self, meter: Device, wanted: str) -> None:
        names = self._names(meter)
        if wanted.lower() not in map(str.lower, names):
            where = meter.id or self.name
            raise OtherDevice(
                f"{where}: the lab file pins {wanted}, and the device on the link is {' or '.join(names)}"
            )

    def _names(self, device: Device) -> list[str]:
        """By the public client alone: no secret goes to a device that may be another."""
        where = device.id or self.name
        if not self._has_public_client(device):
            raise Unidentified(f"{where} has no public client, which could read its identity")
        trace = Trace(WallClock(), keep=False)
        try:
            with closing(meter_of(where, device, self._timeouts, trace, Changes(()))) as meter:
                values = [meter.client_named("public").read(each).result for each in _NAMES]
        except (DeviceError, LinkError) as error:
            raise Unidentified(f"the identity of {where} could not be read: {error}") from error
        if names := [_as_text(each) for each in values if isinstance(each, Data) and each.value]:
            return list(dict.fromkeys(names))
        raise Unidentified(f"{where} shows its public client neither a logical device name nor a serial number")

    @staticmethod
    def _has_public_client(device: Device) -> bool:
        return bool(device.link) and not device.declaration.is_concentrator and "public" in device.credentials()


def _as_text(name: Data) -> str:
    if not isinstance(name.value, bytes):
        return harmless(str(name.value).strip())
    text = name.value.rstrip(b"\0 ").decode("latin-1")
    return text if text.isascii() and text.isprintable() else name.value.hex().upper()
