"""Reference lists and the demo plants."""
