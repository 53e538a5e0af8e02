"""The crowns that drive the rolls of a cane mill."""
