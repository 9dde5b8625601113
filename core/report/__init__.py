"""An analysis taken away: its HTML report, and the code that repeats it."""
