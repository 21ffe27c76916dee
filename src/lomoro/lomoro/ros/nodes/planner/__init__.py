"""The central planner as a node."""
