"""Recorded tracks: reading them from the files that people have, and saving them with a run."""
