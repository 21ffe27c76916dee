"""The default planner: ruin and recreate across UAVs, using the whole sensor footprint."""
