"""The command line, with meters whose objects behave in lawful ways that the bundled emulator does not show."""

import itertools

from meterbench.cli.main import main
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.access import ObjectAccess
from meterbench.emulators.meter.application import ApplicationLayer
from meterbench.emulators.meter.load_profiles import LoadProfile
from meterbench.emulators.meter.registers import EnergyRegister
from meterbench.protocols.dlms import apdu
from meterbench.protocols.dlms.data import NULL, array, boolean, double_long_unsigned, integer, structure, unsigned


@fault("clock-of-version-9")
class UnknownVersion(ObjectAccess):
    """Lists its clock with a version that the bench does not know."""

    def object_list(self, session):
        elements = [each.items for each in super().object_list(session)]
        return [
            structure(kind, unsigned(9) if kind.value == 8 else version, *rest) for kind, version, *rest in elements
        ]


def with_selectors(elements, selectors):
    def changed(class_id, version, name, rights):
        attributes, methods = rights.items
        rows = [structure(*each.items[:2], selectors if each.items[2].value else NULL) for each in attributes.items]
        return structure(class_id, version, name, structure(array(rows), methods))

    return [changed(*each.items) for each in elements]


@fault("selects-by-range-only")
class RangeOnly(ObjectAccess):
    """Offers no selective access by entry."""

    def object_list(self, session):
        return with_selectors(super().object_list(session), array([integer(1)]))


@fault("selects-nothing")
class NoSelectors(ObjectAccess):
    """Offers no selective access."""

    def object_list(self, session):
        return with_selectors(super().object_list(session), NULL)


@fault("register-holds-a-boolean")
class BooleanRegister(EnergyRegister):
    """Gives a register a type about which the bench is unsure."""

    def read_value(self):
        return boolean(True)


@fault("register-flickers")
class Flickers(EnergyRegister):
    """Gives a value that changes and changes back."""

    values = itertools.cycle([230, 231, 230, 230, 231])

    def read_value(self):
        return double_long_unsigned(next(self.values))


@fault("compressed-profile")
class Compressed(LoadProfile):
    """Sends null-data for each time but the first, and for a value that repeats."""

    def encode(self, entries, positions):
        rows = super().encode(entries, positions).items
        later = [
            structure(NULL, *(NULL if a == b else b for a, b in zip(before.items[1:], row.items[1:], strict=True)))
            for before, row in itertools.pairwise(rows)
        ]
        return array([*rows[:1], *later])


@fault("damage-ends-the-association")
class EndsAssociation(ApplicationLayer):
    """Drops the association in which a request could not be read."""

    def answer(self, sessions, address, content):
        replies = super().answer(sessions, address, content)
        if apdu.decode(content)[1]:
            sessions.clear()
        return replies


@fault("damage-silences-the-meter")
class GoesSilent(ApplicationLayer):
    """Never answers again after a request that it could not read."""

    silent = False

    def answer(self, sessions, address, content):
        self.silent |= bool(apdu.decode(content)[1])
        return [] if self.silent else super().answer(sessions, address, content)


if __name__ == "__main__":
    main()
