"""The statistics behind the teaching pages."""
