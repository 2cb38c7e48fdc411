"""One adapter for each source of predicted ground motion."""
