"""The steps of the Holley DTSD545."""
