"""The drawings of the Learn pages."""
