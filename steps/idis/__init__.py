"""The steps that only IDIS scenarios use."""
