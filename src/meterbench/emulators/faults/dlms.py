"""Faults of any DLMS meter."""

from dataclasses import replace

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.application import ApplicationLayer
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.meter_clock import MeterClock
from meterbench.emulators.meter.profiles import Entry
from meterbench.emulators.meter.services import Services
from meterbench.emulators.meter.session import Session
from meterbench.protocols.dlms import security
from meterbench.protocols.dlms.data import NULL, Data, octet_string, structure
from meterbench.protocols.dlms.date_time import DateTime
from meterbench.protocols.dlms.initiate import Conformance, InitiateRequest, InitiateResponse
from meterbench.protocols.dlms.profile import BY_RANGE
from meterbench.protocols.dlms.services import AccessResult, Reference, Selection
from meterbench.specs.obis import Obis


@fault("dlms-version-5")
class OldVersion(ApplicationLayer):
    """Answers an AARQ with DLMS version 5."""

    def initiate_response(self, name: str, proposed: InitiateRequest) -> InitiateResponse:
        return replace(super().initiate_response(name, proposed), version=5)


@fault("grants-unproposed-service")
class GrantsUnproposed(ApplicationLayer):
    """Grants general block transfer to a client that did not propose it."""

    def initiate_response(self, name: str, proposed: InitiateRequest) -> InitiateResponse:
        response = super().initiate_response(name, proposed)
        return replace(response, conformance=response.conformance | Conformance.GENERAL_BLOCK_TRANSFER)


@fault("withholds-declared-service")
class WithholdsDeclared(ApplicationLayer):
    """Does not grant block transfer with GET, though it is declared."""

    def initiate_response(self, name: str, proposed: InitiateRequest) -> InitiateResponse:
        response = super().initiate_response(name, proposed)
        return replace(response, conformance=response.conformance & ~Conformance.BLOCK_TRANSFER_WITH_GET)


@fault("hls-proof-with-client-title")
class ProofWithClientTitle(ObjectAccess):
    """Answers the HLS challenge with the client's system title in place of its own."""

    def proof(self, session: Session, challenge: bytes) -> bytes:
        assert session.client.keys is not None
        return security.answer_challenge(challenge, session.client.keys, session.client_title, 1)


@fault("object-list-has-ghost")
class ListsGhost(ObjectAccess):
    """Lists an object that it does not have."""

    def object_list(self, session: Session) -> list[Data]:
        elements = super().object_list(session)
        class_id, version, _, rights = elements[1].items
        return [*elements, structure(class_id, version, octet_string(Obis.parse("0.0.96.1.9.255")), rights)]


@fault("undefined-object-reads-null")
class UndefinedReadsNull(Services):
    """Answers null-data for an object that does not exist."""

    def get(self, session: Session, reference: Reference) -> Data | AccessResult:
        result = super().get(session, reference)
        return NULL if result is AccessResult.OBJECT_UNDEFINED else result


@fault("weekday-counts-from-sunday")
class WeekdayFromSunday(MeterClock):
    """Numbers the days of the week from Sunday."""

    def now(self) -> DateTime:
        now = super().now()
        return replace(now, weekday=now.weekday % 7 + 1)


@fault("profile-drops-last-column")
class DropsLastColumn(LoadProfile):
    """Leaves the last capture object out of the load profile's entries."""

    def encode(self, entries: list[Entry], positions: list[int]) -> Data:
        return super().encode(entries, positions[:-1])


@fault("range-excludes-its-end")
class RangeExcludesEnd(LoadProfile):
    """Leaves out the entry at the end of a range."""

    def within(self, moment: float, start: float, end: float) -> bool:
        return start <= moment < end


@fault("range-repeats-first-values")
class RangeRepeatsFirst(LoadProfile):
    """Steps through the timestamps of a range, and gives each entry the values of the first."""

    def select(self, selection: Selection | None) -> tuple[list[Entry], list[int]]:
        entries, positions = super().select(selection)
        if selection and selection.selector == BY_RANGE:
            entries = [Entry(time, (values[0], *entries[0].values[1:])) for time, values in entries]
        return entries, positions
