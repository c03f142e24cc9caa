"""Steps of the concentrator scenarios."""
