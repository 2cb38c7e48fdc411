"""The catalogs of a study side by side, for its index."""
