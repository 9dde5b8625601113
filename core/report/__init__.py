"""An analysis taken away: the HTML report, the saved file, and the code that repeats it."""
