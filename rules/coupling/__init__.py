"""Cast-iron square couplings for cane mills, which are the fuse of the drive."""
