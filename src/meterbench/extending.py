"""The names that a user's own profile may rely on. docs/own-profile.md shows their use."""

from meterbench.clients.meter import Meter
from meterbench.clock import Clock
from meterbench.emulators.faults.missing_objects import lacking
from meterbench.emulators.faults.registry import fault
from meterbench.emulators.meter.behaviours import behaviour
from meterbench.emulators.meter.objects import Component, CosemObject, Denied, Event
from meterbench.lab.declaration import Declaration
from meterbench.lab.stimuli import Stimuli
from meterbench.protocols.dlms.data import Data, DataType
from meterbench.protocols.dlms.services import AccessResult
from meterbench.results.checks import Inconclusive, NotApplicable, expect, observe
from meterbench.specs.vocabulary import Change

__all__ = [
    "AccessResult",
    "Change",
    "Clock",
    "Component",
    "CosemObject",
    "Data",
    "DataType",
    "Declaration",
    "Denied",
    "Event",
    "Inconclusive",
    "Meter",
    "NotApplicable",
    "Stimuli",
    "behaviour",
    "expect",
    "fault",
    "lacking",
    "observe",
]
