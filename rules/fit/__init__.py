"""Interference fits of sleeves and hubs."""
