"""What the page of every kind of analysis has: its results, and taking them away."""
