"""The inner loops of `refined`, compiled like those in `lomoro.strategies.visits.kernels`."""
