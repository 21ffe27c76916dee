"""The paper's strategy: targets hold one speed along each road, and UAVs are given visits."""
