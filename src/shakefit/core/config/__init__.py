"""What the config is built from: its sections, the physical constants, and the options that read a table."""
