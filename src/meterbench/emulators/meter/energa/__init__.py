"""What only the Energa-Operator meter does."""
