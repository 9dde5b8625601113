"""The file formats. `reader` is the one way in."""
