"""Faults of the E-REDES HAN port."""
