"""What only E-REDES meters do."""
