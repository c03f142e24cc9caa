"""Faults in how a concentrator takes requests, runs its tasks and answers."""
