"""The four planners that the paper compares MAM with."""
