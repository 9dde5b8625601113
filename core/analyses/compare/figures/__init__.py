"""The follow-ups' figures."""
