"""The planners' inner loops, on arrays, compiled by Numba."""
