"""The judge of a run: misses and the count, from the truth alone."""
