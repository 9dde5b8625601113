"""What surrounds every page: the start of the server, and the frame."""
