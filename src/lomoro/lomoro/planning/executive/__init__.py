"""Running the mission: when to replan, from which state, and what to send."""
