"""The kinds of analysis. `record` says what one declares, and `kinds` lists them."""
