"""Cameras, and what a UAV's sensor sees."""
