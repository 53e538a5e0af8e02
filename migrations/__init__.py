"""The Alembic environment and revisions: the only way a catalog gets its schema."""
