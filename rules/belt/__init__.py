"""Flat belt drives of panela mills."""
