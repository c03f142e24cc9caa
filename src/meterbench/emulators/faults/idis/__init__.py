"""Faults of IDIS meters."""
