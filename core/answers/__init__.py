"""Results in words: verdicts, tables to read, and the methods paragraph."""
