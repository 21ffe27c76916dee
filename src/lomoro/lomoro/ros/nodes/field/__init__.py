"""What a mission needs when nothing is simulated."""
