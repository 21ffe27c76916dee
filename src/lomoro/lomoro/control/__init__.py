"""Flying one UAV along its route."""
