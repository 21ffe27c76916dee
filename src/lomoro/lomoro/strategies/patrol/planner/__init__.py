"""The planners for real targets: `patrol`, and the baseline `follow`."""
