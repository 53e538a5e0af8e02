"""From the files that a plant keeps to a validated inventory."""
