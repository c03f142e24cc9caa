"""What a lab may have beside a device's links. Each module of this package registers a kind."""

from meterbench.lab.equipment.registry import EQUIPMENT, Equipment
from meterbench.plugins import import_all

import_all(__name__)

__all__ = ["EQUIPMENT", "Equipment"]
