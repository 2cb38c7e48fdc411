"""What was analysed: how the file was read, the rows set aside, and the settings."""
