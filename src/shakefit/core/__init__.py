"""Units, measures, files, errors and the base of the config: what every package may use."""
