"""Firmware updates, of the meters and of the concentrator itself."""
