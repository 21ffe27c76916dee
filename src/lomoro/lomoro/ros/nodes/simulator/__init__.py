"""The node that stands in for the world."""
