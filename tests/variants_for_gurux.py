"""The command line, with emulator behaviours that try the Gurux adapter: lawful ones, and one that Gurux overlooks."""

from meterbench.cli.main import main
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.application import ApplicationLayer
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.registers import EnergyRegister
from meterbench.emulators.meter.services import Services
from meterbench.protocols.dlms.data import NULL, array, enum, integer, long_unsigned, octet_string, structure


@fault("short-blocks")
class ShortBlocks(Services):
    """Sends at most 100 bytes at a time, whatever the client can take."""

    def serve(self, session, request):
        session.max_pdu_size = 100
        return super().serve(session, request)


@fault("null-timestamps")
class NullTimestamps(LoadProfile):
    """Sends null-data for each timestamp but the first."""

    def encode(self, entries, positions):
        rows = super().encode(entries, positions).items
        return array([*rows[:1], *(structure(NULL, *row.items[1:]) for row in rows[1:])])


@fault("makers-own-class")
class MakersOwnClass(ObjectAccess):
    """Lists an object of a class that its maker defined."""

    def object_list(self, session):
        elements = super().object_list(session)
        _, version, _, rights = elements[1].items
        return [*elements, structure(long_unsigned(8449), version, octet_string(b"\0\0\x80\0\0\xff"), rights)]


@fault("counts-in-tenths")
class Tenths(EnergyRegister):
    """Has a scaler of -1."""

    def get(self, name, selection=None):
        return structure(integer(-1), enum(30)) if name == "scaler_unit" else super().get(name, selection)


@fault("unit-that-gurux-lacks")
class UnknownUnit(EnergyRegister):
    """Has a unit code for which Gurux has no name."""

    def get(self, name, selection=None):
        return structure(integer(0), enum(200)) if name == "scaler_unit" else super().get(name, selection)


@fault("wrong-tag-for-gurux")
class WrongTag(ApplicationLayer):
    """Damages the authentication tag of all that it sends to an authenticated client with the largest PDU size."""

    def answer(self, sessions, address, content):
        session = sessions.get(address)
        damaging = session and session.client.keys and session.max_pdu_size == 0xFFFF and not session.challenges
        replies = super().answer(sessions, address, content)
        return [each[:-1] + bytes([each[-1] ^ 1]) for each in replies] if damaging else replies


if __name__ == "__main__":
    main()
