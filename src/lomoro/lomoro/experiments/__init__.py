"""Many missions at once: sweeps, the paper's experiments, and the size of a fleet."""
