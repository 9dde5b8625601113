"""The linear model: its error rates, and its speed beside vegan's adonis2."""
