"""Replanning for planners that hand out visits: triggers, and what a plan starts from."""
