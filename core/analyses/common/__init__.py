"""The words and tables that several analyses use."""
