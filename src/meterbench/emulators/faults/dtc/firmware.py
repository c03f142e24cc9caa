"""Mistakes in firmware updates on order, and the defects of a meter that a broadcast has to cope with."""

from dataclasses import replace

from meterbench.clients.image_transfer import ImageTransfer
from meterbench.clients.meter import Meter
from meterbench.emulators.concentrator.firmware.broadcast import Broadcast, Listener
from meterbench.emulators.concentrator.firmware.history import Update, UpdateHistory
from meterbench.emulators.concentrator.firmware.loader import ImageLoader
from meterbench.emulators.concentrator.firmware.meter_orders import MeterUpdates
from meterbench.emulators.concentrator.firmware.own import OwnFirmware
from meterbench.emulators.concentrator.jobs import Job
from meterbench.emulators.concentrator.order_window import OrderWindow
from meterbench.emulators.concentrator.orders import Turn
from meterbench.emulators.concentrator.work import Query
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.image_transfer import ImageTransfer as TransferObject
from meterbench.emulators.meter.services import Services
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms.image_transfer import Image, TransferStatus
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.services import CONFIRMED, AccessResult, ActionOutcome, ActionRequest, ActionResponse
from meterbench.protocols.stg.messages import Record
from meterbench.protocols.stg.statuses import MeterError


def _first_attempt(download: Job[bytes | None]) -> Job[bytes | None]:
    yield from ()
    try:
        next(download)
    except StopIteration as end:
        content: bytes | None = end.value
        return content
    return None


@fault("image-block-2-missed-once")
class MissesBlock(TransferObject):
    """Loses the first copy of block 2, as on a noisy line."""

    _missed = False

    def store(self, number: int, block: bytes) -> None:
        if number == 2 and not self._missed:
            self._missed = True
        else:
            super().store(number, block)


@fault("deaf-to-broadcasts")
class DeafToBroadcasts(Services):
    """Drops each action that is not confirmed."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        if isinstance(request, ActionRequest) and not request.invoke & CONFIRMED:
            return ActionResponse(request.invoke, ActionOutcome(AccessResult.OTHER_REASON))
        return super().serve(session, request)


@fault("b05-never-activates")
class NeverActivatesImage(ImageLoader):
    """Reports success once the meter has verified the image."""

    def activate(self, update: Update) -> Job[None]:
        yield from ()


@fault("b05-results-not-read")
class WaitsBlindly(ImageLoader):
    """Waits after verification and activation, and does not read how they ended."""

    def await_status(self, update: Update, wanted: TransferStatus) -> Job[None]:
        yield self.retries()[1]


@fault("b05-starts-again")
class NeverResumes(ImageLoader):
    """Initiates the transfer again after each interruption."""

    def can_resume(self, update: Update, transfer: ImageTransfer) -> bool:
        return False


@fault("b05-as-management-client")
class UsesBestClient(ImageLoader):
    """Updates a meter through the client that it reads it with."""

    def client_for(self, meter: Meter) -> str:
        return meter.best_client


@fault("image-named-by-path")
class NamesByPath(ImageLoader):
    """Gives the meter the file's whole path as the image's identifier."""

    def image(self, path: str, content: bytes) -> Image:
        return replace(super().image(path, content), identifier=path)


@fault("b05-no-unicast-after-broadcast")
class BothAsMulticast(ImageLoader):
    """Takes Mult BO for MU."""

    def may_use_unicast(self, update: Update) -> bool:
        return update.distribution == "UN"


@fault("b05-always-broadcast")
class AlwaysBroadcasts(MeterUpdates):
    """Takes Mult UN for BO."""

    def goes_by_broadcast(self, update: Update) -> bool:
        return True


@fault("s19-with-old-versions")
class ConfirmsOldVersions(MeterUpdates):
    """Confirms an update with the versions that it read before it."""

    def confirm(self, turn: Turn, update: Update) -> None:
        super().confirm(turn, replace(update, after={}))


@fault("image-fetched-once")
class FetchesOnce(MeterUpdates):
    """Does not try the server of the meters' firmware again."""

    def download(self, path: str) -> Job[bytes | None]:
        return _first_attempt(super().download(path))


@fault("b05-date-not-checked")
class NoUpdateWindow(OrderWindow):
    """Does not look at the ActDate of a B05."""

    def is_open(self, order: Record) -> bool:
        return order.tag == "B05" or super().is_open(order)


@fault("s19-from-memory")
class RemembersVersions(UpdateHistory):
    """Answers a request for S19 with the versions that it first read."""

    _first: list[Record] | None = None

    def present_versions(self, meter: Meter, query: Query) -> list[Record]:
        self._first = self._first or super().present_versions(meter, query)
        return self._first


@fault("g14-previous-version-overwritten")
class ForgetsPreviousVersion(UpdateHistory):
    """Logs a meter's present version as its previous one too."""

    def record(self, update: Update) -> Record:
        return super().record(replace(update, before=update.after or update.before))


@fault("broadcast-blocks-confirmed")
class ConfirmedBroadcast(Broadcast):
    """Asks each meter to confirm each block of a broadcast."""

    def send(self, listener: Listener, number: int) -> None:
        listener.transfer.send(listener.blocks, [number])


@fault("broadcast-under-unicast-key")
class UnicastKey(Broadcast):
    """Ciphers a broadcast with each meter's unicast key."""

    def send(self, listener: Listener, number: int) -> None:
        clients, name = listener.transfer.meter.clients, listener.transfer.client
        clients[name] = replace(clients[name], broadcast_key=None)
        super().send(listener, number)


@fault("broadcast-sent-once")
class OneRound(Broadcast):
    """Does not send missing blocks again."""

    def rounds(self) -> int:
        return 1


@fault("broadcast-retries-ignored")
class TenRounds(Broadcast):
    """Sends missing blocks ten times, whatever RetryDisconMeterFirm is."""

    def rounds(self) -> int:
        return 10


@fault("complete-meters-asked-again")
class AsksAll(Broadcast):
    """Asks every meter for missing blocks in every round."""

    def to_be_asked(self, listeners: list[Listener]) -> list[Listener]:
        return list(listeners)


@fault("s22-versions-swapped")
class SwapsVersions(OwnFirmware):
    """Gives the modem's version as its own in S22, and the reverse."""

    def versions(self) -> list[Record]:
        fields = super().versions()[0].fields
        return [Record("S22", fields | {"Vf": fields["VfComm"], "VfComm": fields["Vf"]})]


@fault("b08-restarts-old-firmware")
class KeepsOwnFirmware(OwnFirmware):
    """Restarts with its old firmware, and reports success."""

    def install(self, version: str) -> None:
        return


@fault("b08-forgotten-in-restart")
class ForgetsOrder(OwnFirmware):
    """Loses the B08 in the restart, and never answers it."""

    def booted(self) -> None:
        self.dtc.jobs.start(self.dtc.uplink.notify("S22", self.versions()))


@fault("b08-image-not-checked")
class RunsAnything(OwnFirmware):
    """Runs an image without checking it."""

    def is_intact(self, content: bytes) -> bool:
        return True


@fault("own-image-fetched-once")
class FetchesOwnOnce(OwnFirmware):
    """Does not try the server of its own firmware again."""

    def download(self, path: str) -> Job[bytes | None]:
        return _first_attempt(super().download(path))


@fault("actprot-ignored")
class AlwaysDlms(ImageLoader):
    """Sends each image by DLMS, whatever ActProt is."""

    def goes_by_prime(self, update: Update) -> bool:
        return False


@fault("s19-always-dlms")
class FixedFirmwareType(UpdateHistory):
    """Gives DLMS as the FwType of any update."""

    def confirmation(self, meter_id: str, versions: dict[str, str], error: MeterError | None = None) -> Record:
        record = super().confirmation(meter_id, versions, error)
        return replace(record, fields=record.fields | {"FwType": "DLMS"})
