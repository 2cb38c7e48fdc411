"""The study: its catalogs, constants and choices. Nothing here imports numpy or pandas."""
