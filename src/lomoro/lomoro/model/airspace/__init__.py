"""Zones, the keep-in area, and the ways round them."""
