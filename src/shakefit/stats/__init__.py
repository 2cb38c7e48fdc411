"""Estimators: arrays in, frozen results out, no seismology."""
