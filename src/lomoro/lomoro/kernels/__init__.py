"""What the compiled kernels of every strategy share."""
