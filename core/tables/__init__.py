"""Files in, a checked sample out."""
