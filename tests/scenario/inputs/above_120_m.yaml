format: 1
duration: 60
controller: kinematic
map:
  origin: {lat: 48.2, lon: 11.5}
  nodes: {a: [0, 0], b: [300, 0], c: [300, 200], d: [600, 0]}
  roads: [[a, b], [b, c], [b, d]]
pad: [300, 30]
stations: [{id: yard, position: [250, 30], charge_rate: 0.08}]
uavs: [{count: 4, max_speed: 15, battery: 130, hover_drain: 0.07, cruise_drain: 0.08, sensor_range: 10, altitude: 120, takeoff_time: 5, landing_time: 5}]
rules: {separation: 10}
targets:
  - {speed: 1.4, max_gap: 30, position: [240, 0], toward: [300, 0]}
  - {speed: 1.4, max_gap: 30, position: [360, 0], toward: [300, 0]}
