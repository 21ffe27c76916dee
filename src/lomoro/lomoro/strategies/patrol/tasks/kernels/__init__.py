"""The compiled loops that work out the chance of a late watch."""
