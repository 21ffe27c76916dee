"""Which nodes fly a mission, and starting them."""
