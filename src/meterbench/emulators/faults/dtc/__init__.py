"""Faults of the emulated concentrator."""
