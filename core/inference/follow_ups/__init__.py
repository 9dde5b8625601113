"""What follows an overall test."""
