"""The leave to run cases that take hours."""

from meterbench.lab.equipment.registry import Equipment, equipment


@equipment("overnight")
class OvernightBench(Equipment):
    """A bench that can be left running. It has no settings."""
