"""Makes the faults by which firmware lacks objects of its profile."""

from fnmatch import fnmatchcase

from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.meter import EmulatedMeter
from meterbench.emulators.meter.objects import CosemObject


def lacking(name: str, patterns: str, description: str) -> None:
    """`patterns` are names of the object model, with * for any text, and spaces between them."""

    class Lacks(EmulatedMeter):
        __doc__ = description

        def offers(self, target: CosemObject) -> bool:
            return super().offers(target) and not any(fnmatchcase(target.spec.name, each) for each in patterns.split())

    fault(name)(Lacks)
