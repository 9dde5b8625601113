"""What pages are drawn with: controls, the sidebar, safe text, and long work."""
