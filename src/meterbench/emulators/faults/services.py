"""Faults of GET, SET and ACTION, and of both kinds of block transfer."""

from dataclasses import replace

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.application import MAX_PDU_SIZE, ApplicationLayer
from meterbench.emulators.meter.general_blocks import GeneralBlocks
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.profiles import Entry
from meterbench.emulators.meter.services import Services
from meterbench.emulators.meter.session import Incoming, Session
from meterbench.protocols.dlms import services as xdlms
from meterbench.protocols.dlms.data import Data
from meterbench.protocols.dlms.general_blocks import Transfer
from meterbench.protocols.dlms.initiate import Conformance
from meterbench.protocols.dlms.layout import Apdu
from meterbench.protocols.dlms.profile import BY_ENTRY, BY_RANGE, by_entry
from meterbench.protocols.dlms.services import AccessResult, ActionOutcome, Block, GeneralBlock, Reference, Selection
from meterbench.specs.obis import Method


@fault("negotiation-forgotten")
class ForgetsNegotiation(Services):
    """Sends GET blocks whether or not they were negotiated."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        session.conformance |= Conformance.BLOCK_TRANSFER_WITH_GET
        return super().serve(session, request)


@fault("client-pdu-size-ignored")
class IgnoresPduSize(Services):
    """Fills its own PDU size, though the client's is smaller."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        session.max_pdu_size = MAX_PDU_SIZE
        return super().serve(session, request)


@fault("invoke-id-always-1")
class ConstantInvokeId(Services):
    """Answers every GET with invoke id 1."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        response = super().serve(session, request)
        return replace(response, invoke=0xC1) if isinstance(response, xdlms.GetResponse) else response


@fault("list-answered-backwards")
class ListBackwards(Services):
    """Works through a list from its end, and gives the results in that order."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        match request:
            case xdlms.GetRequestWithList(invoke, references):
                request = xdlms.GetRequestWithList(invoke, references[::-1])
            case xdlms.SetRequestWithList(invoke, references, values):
                request = xdlms.SetRequestWithList(invoke, references[::-1], values[::-1])
            case xdlms.ActionRequestWithList(invoke, methods, values):
                request = xdlms.ActionRequestWithList(invoke, methods[::-1], values[::-1])
        return super().serve(session, request)


@fault("class-id-ignored")
class IgnoresClass(ObjectAccess):
    """Finds an object by its logical name alone."""

    def get(self, session: Session, reference: Reference) -> Data:
        wanted = reference.attribute
        classes = (each.spec.interface.id for each in self.meter.objects.values() if each.spec.obis == wanted.obis)
        found = wanted._replace(class_id=next(classes, wanted.class_id))
        return super().get(session, reference._replace(attribute=found))


@fault("unknown-attribute-reads-name")
class UnknownAttributeReadsName(Services):
    """Answers with the logical name for an attribute that the class lacks."""

    def get(self, session: Session, reference: Reference) -> Data | AccessResult:
        result = super().get(session, reference)
        if result is AccessResult.OBJECT_UNDEFINED:
            return super().get(session, Reference(reference.attribute._replace(number=1)))
        return result


@fault("unreadable-request-repeats-last")
class RepeatsLastRequest(ApplicationLayer):
    """Serves the last GET again when it cannot parse a request."""

    last_get: Apdu | None = None

    def read(self, content: bytes) -> Apdu | None:
        message = super().read(content)
        if isinstance(message, xdlms.GetRequest):
            self.last_get = message
        return message or self.last_get


@fault("small-get-blocks-lose-a-byte")
class SmallBlocksLoseByte(Services):
    """Loses a byte at the end of each GET block that it has to cut for a client with a small PDU size."""

    def next_block(self, session: Session, invoke: int, received: int) -> Apdu:
        if session.outgoing and not session.outgoing[0].last and session.pdu_size < MAX_PDU_SIZE:
            session.outgoing[0] = session.outgoing[0]._replace(content=session.outgoing[0].content[:-1])
        return super().next_block(session, invoke, received)


@fault("get-block-number-ignored")
class IgnoresGetBlockNumber(Services):
    """Sends its next block, or an empty last one, whichever block the client says that it has."""

    def next_block(self, session: Session, invoke: int, received: int) -> Apdu:
        return xdlms.GetResponseBlock(invoke, *(session.outgoing.pop(0) if session.outgoing else (True, 1, b"")))


@fault("set-not-stored")
class SetNotStored(Services):
    """Reports success for every SET, and stores nothing."""

    def set(self, session: Session, reference: Reference, value: Data) -> AccessResult:
        return AccessResult.SUCCESS


@fault("only-last-block-kept")
class KeepsLastBlock(Services):
    """Overwrites the earlier blocks of a SET or ACTION with each new one."""

    def gather(self, session: Session, incoming: Incoming, block: Block) -> Data | AccessResult | None:
        incoming.content.clear()
        return super().gather(session, incoming, block)


@fault("set-block-number-ignored")
class IgnoresSetBlockNumber(Services):
    """Appends a block of a SET whatever its number."""

    def gather(self, session: Session, incoming: Incoming, block: Block) -> Data | AccessResult | None:
        return super().gather(session, incoming, block._replace(number=incoming.blocks + 1))


@fault("stray-set-block-confirmed")
class ConfirmsStrayBlock(Services):
    """Reports success for a block of a SET that never began."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        if isinstance(request, xdlms.SetRequestBlock) and session.incoming is None:
            return xdlms.SetResponseLastBlock(request.invoke, AccessResult.SUCCESS, request.block.number)
        return super().serve(session, request)


@fault("unconfirmed-request-answered")
class AnswersUnconfirmed(ApplicationLayer):
    """Answers a request that is marked unconfirmed."""

    def wants_answer(self, request: xdlms.Invocation) -> bool:
        return True


@fault("unconfirmed-request-dropped")
class DropsUnconfirmed(Services):
    """Does not carry out a SET that is marked unconfirmed."""

    def serve(self, session: Session, request: Apdu) -> Apdu:
        if isinstance(request, xdlms.SetRequest) and not request.invoke & xdlms.CONFIRMED:
            return xdlms.SetResponse(request.invoke, AccessResult.OTHER_REASON)
        return super().serve(session, request)


@fault("method-parameter-lost")
class LosesParameter(Services):
    """Calls a method without its parameter, once the client is authenticated."""

    def invoke(self, session: Session, method: Method, value: Data | None) -> ActionOutcome:
        return super().invoke(session, method, value if session.challenges else None)


@fault("unknown-method-succeeds")
class UnknownMethodSucceeds(Services):
    """Reports success for a method that does not exist."""

    def invoke(self, session: Session, method: Method, value: Data | None) -> ActionOutcome:
        outcome = super().invoke(session, method, value)
        return ActionOutcome(AccessResult.SUCCESS) if outcome.result is AccessResult.OBJECT_UNDEFINED else outcome


@fault("entries-count-from-0")
class EntriesFromZero(LoadProfile):
    """Numbers the entries of the load profile from 0."""

    def select(self, selection: Selection | None) -> tuple[list[Entry], list[int]]:
        entries, positions = super().select(selection)
        if selection and selection.selector == BY_ENTRY:
            first, last = (each.integer for each in selection.parameters.items[:2])
            entries, _ = super().select(by_entry(first + 1, last and last + 1))
        return entries, positions


@fault("column-choice-ignored")
class AllColumns(LoadProfile):
    """Sends every column, whichever the client chose."""

    def select(self, selection: Selection | None) -> tuple[list[Entry], list[int]]:
        return super().select(selection)[0], list(range(len(self.columns)))


@fault("empty-range-gives-last-entry")
class NeverEmpty(LoadProfile):
    """Sends its newest entry when a range holds none."""

    def select(self, selection: Selection | None) -> tuple[list[Entry], list[int]]:
        entries, positions = super().select(selection)
        return entries or list(self.entries)[-1:], positions


@fault("unknown-selector-ignored")
class IgnoresSelector(LoadProfile):
    """Sends the whole buffer for a selector that it does not know."""

    def select(self, selection: Selection | None) -> tuple[list[Entry], list[int]]:
        return super().select(selection if selection and selection.selector in (BY_RANGE, BY_ENTRY) else None)


@fault("general-window-ignored")
class IgnoresWindow(GeneralBlocks):
    """Streams eight general blocks in a row, whatever the client's window."""

    def accept(self, transfer: Transfer, block: GeneralBlock) -> None:
        super().accept(transfer, block)
        transfer.peer_window = 8


@fault("general-block-header-not-counted")
class HeaderNotCounted(GeneralBlocks):
    """Fills the client's PDU size with data, and puts the general block's header on top."""

    def block_size(self, session: Session) -> int:
        return session.pdu_size


@fault("general-block-never-resent")
class NeverResends(GeneralBlocks):
    """Takes any acknowledgement for one of all the general blocks that it has sent."""

    def accept(self, transfer: Transfer, block: GeneralBlock) -> None:
        sent = transfer.unacknowledged[: transfer.peer_window]
        super().accept(transfer, replace(block, acknowledged=sent[-1].number) if sent else block)


@fault("general-block-gap-unnoticed")
class MissesGap(GeneralBlocks):
    """Joins general blocks as they come, and does not look at their numbers."""

    def accept(self, transfer: Transfer, block: GeneralBlock) -> None:
        transfer.in_order = block.block_number - 1
        super().accept(transfer, block)


@fault("general-request-in-one-block-only")
class OneBlockRequests(GeneralBlocks):
    """Takes the first general block of a request for all of it."""

    def accept(self, transfer: Transfer, block: GeneralBlock) -> None:
        super().accept(transfer, block)
        transfer.whole = True
