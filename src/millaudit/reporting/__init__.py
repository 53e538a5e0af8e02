"""From findings to documents and terminal text."""
