"""The tracker for targets that keep one speed along each road: a Kalman filter for each lane."""
