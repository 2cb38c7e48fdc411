"""Accelerograms to rows of a records table."""
