"""What keeps hardware from harm: permissions, the journal, stored counters and the lock-out count."""
