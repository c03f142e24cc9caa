"""Faults of E-REDES BTE meters."""
