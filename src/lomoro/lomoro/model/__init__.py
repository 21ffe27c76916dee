"""Roads, UAVs, targets, stations, visits and routes: data and geometry, no behaviour."""
