"""Real autopilots."""
