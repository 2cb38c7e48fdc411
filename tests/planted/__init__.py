"""Simulations with a planted truth, for every interval, test and verdict. All data here are synthetic."""
