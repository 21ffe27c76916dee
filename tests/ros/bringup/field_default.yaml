# A site with no `rules` and no `targets`: they are raised from outside.
pad: [80, 20]
stations: [{id: tent, position: [100, 20], swap_time: 15}]
uavs: [{count: 2, max_speed: 8, flight_time: 20 min, sensor_range: 15}]
map:
  nodes: {a: [0, 0], b: [84, 0], c: [170, 0], d: [84, 70]}
  roads: [[a, b], [b, c], [b, d]]
