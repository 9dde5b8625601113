"""The lessons: each step's question, the film that tries it, and the reason."""
