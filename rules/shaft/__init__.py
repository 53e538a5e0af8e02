"""Sections of shafts under bending and torsion."""
