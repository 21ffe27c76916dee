"""Keep moving targets on a road network under watch with as few UAVs as possible."""
