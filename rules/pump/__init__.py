"""Shafts of centrifugal pumps, with the packing as an elastic support."""
