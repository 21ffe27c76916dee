"""The compiled search for sweeps."""
