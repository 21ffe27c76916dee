"""Keeping apart from other UAVs and out of no-fly zones."""
