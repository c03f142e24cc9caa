"""The steps of the Energa-Operator profile."""
