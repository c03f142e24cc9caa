"""Wired M-Bus (EN 13757-2 and -3), as far as an electricity meter needs it for its submeters."""
