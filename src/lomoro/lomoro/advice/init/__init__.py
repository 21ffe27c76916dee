"""A first scenario for a map."""
