"""Clients for the objects that only an Energa-Operator meter has."""
