"""What a plant has and what audits found: kinds of asset, reference lists and the database."""
