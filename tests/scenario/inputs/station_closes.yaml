format: 1
controller: kinematic
duration: 30
map:
  nodes: {a: [0, 0], b: [60, 0]}
  roads: [[a, b]]
pad: [50, 10]
stations:
  - {id: near, position: [50, 10], charge_rate: 0.2}
  - {id: far, position: [90, 10], charge_rate: 0.2}
uavs:
  - {count: 2, max_speed: 5, battery: 100, hover_drain: 0.2, cruise_drain: 0.25, sensor_range: 8}
targets:
  - {id: t, speed: 0, max_gap: 20, position: [10, 0]}
events:
  - {at: 15, close_station: near}
