"""How a concentrator takes requests, runs its tasks and answers: section 7 of DEF-C98-407/N and what goes with it."""
