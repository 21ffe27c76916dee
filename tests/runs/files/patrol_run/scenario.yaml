format: 1
name: yard
duration: 16.0
seed: 1
controller: kinematic
rules: {watch_time: 2.0, junctions: free, separation: 0.0}
planner: {name: patrol, redundancy: 0, risk: 1.0, charge_levels: 5, orderings: 24,
  iterations: 150, latency: 0.6, max_wind: 0.0, time_margin: 0.0, distance_margin: 0.0}
sensing: {noise: 0.0, miss_rate: 0.0, name_rate: 1.0, wrong_name_rate: 0.0, delay: 0.0,
  handover: 0.0, source: simulated}
simulator:
  step: 0.2
  drain_factor: 1.0
  wind: [0.0, 0.0]
  gust: 0.0
  sensing: {}
  mismatch: {mass: 1.0, drag: 1.0, lag: 1.0, delay: 0.0}
  briefed_speed_factor: 1.0
  briefed_position_noise: 0.0
  trace: true
px4:
  energy: model
  vehicles: {}
  first_instance: 0
  parameters: {}
  height_tolerance: 5.0
  pad_tolerance: 15.0
  configure: true
  geofence: true
  command_timeout: 1.5
  link_timeout: 2.0
pad: [0.0, 10.0]
stations:
- id: north
  position: [0.0, 30.0]
  charge_rate: 1.0
  radius: 0.5
- id: south
  position: [0.0, -30.0]
  charge_rate: 1.0
  radius: 0.5
uavs:
- count: 2
  max_speed: 10.0
  max_acceleration: 3.0
  battery: 100.0
  reserve: 0.0
  hover_drain: 0.1
  cruise_drain: 0.1
  sensor_range: 20.0
  max_targets: 6
  takeoff_time: 0.0
  landing_time: 0.0
  dynamics: {attitude_lag: 0.15, thrust_lag: 0.08, drag: 0.15}
targets:
- speed: [0.0, 2.0]
  tracks: scenario.targets.0.csv
  max_gap: 6.0
  priority: 0.0
bystanders: []
no_fly: []
events:
- {at: 5.0, close_station: south}
map:
  nodes:
    a: [-100.0, 0.0]
    b: [0.0, 0.0]
    c: [100.0, 0.0]
    d: [0.0, 50.0]
  roads:
  - [a, b]
  - [b, c]
  - [b, d]
  one_way: []
  notes: []
