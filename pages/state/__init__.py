"""What a session holds: its data, its link and its results."""
