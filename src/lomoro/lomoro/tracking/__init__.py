"""Detections in, where each target is or could be out."""
