"""Mistakes of an Energa-Operator meter."""
