"""What only the Holley DTSD545 does."""
