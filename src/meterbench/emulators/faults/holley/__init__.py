"""Faults that the Holley scenarios catch."""
