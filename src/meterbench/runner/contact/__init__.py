"""The first contact with a real device: whether it answers, and if not, why."""
