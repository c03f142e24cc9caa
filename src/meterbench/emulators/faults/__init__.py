"""Mistakes that firmware could plausibly have. Each module of this package registers some."""

from meterbench.emulators.faults.registry import FAULTS, Fault
from meterbench.plugins import import_all

import_all(__name__)

__all__ = ["FAULTS", "Fault"]
