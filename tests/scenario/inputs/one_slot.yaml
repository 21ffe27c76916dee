format: 1
controller: kinematic
map:
  nodes: {a: [0, 0], b: [60, 0], c: [60, 40], d: [120, 0], e: [60, -40]}
  roads: [[a, b], [b, c], [b, d], [b, e]]
duration: 210
rules: {separation: 2}
pad: [60, 10]
stations:
  - {id: only, position: [50, 10], charge_rate: 0.6, slots: 1}
uavs:
  - {count: 4, max_speed: 5, battery: 20, hover_drain: 0.2, cruise_drain: 0.25, sensor_range: 8, takeoff_time: 2, landing_time: 3}
targets:
  - {speed: 0, max_gap: 25, position: [0, 0]}
  - {speed: 0, max_gap: 25, position: [120, 0]}
