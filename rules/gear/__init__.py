"""Worm gears, straight bevel gears and V-belt drives."""
