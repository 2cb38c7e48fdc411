"""A user's table to one canonical table."""
