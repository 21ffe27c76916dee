"""The tracker for real targets: a Kalman filter in sight, and particles on the roads out of it."""
