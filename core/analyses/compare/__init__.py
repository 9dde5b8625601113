"""Compare groups: the overall test, and its follow-ups."""
