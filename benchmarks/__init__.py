"""Measurements of speed and memory, each beside its target or its peer. `make bench` runs them all."""
