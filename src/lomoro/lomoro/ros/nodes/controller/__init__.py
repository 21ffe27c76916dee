"""The node that flies one UAV, and the one that hosts several of those."""
