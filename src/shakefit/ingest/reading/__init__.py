"""A file of any container and form to named columns of cells. Nothing here knows what the cells mean."""
