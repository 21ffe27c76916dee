"""Real vehicles, behind the `Autopilot` protocol."""
