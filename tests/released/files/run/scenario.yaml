format: 1
name: Zoë's yard
duration: 24.0
seed: 3
controller: kinematic
rules: {watch_time: 1.0, junctions: present, separation: 1.0}
planner: {name: gcf, horizon: 12.0, charge_levels: 5, orderings: 24, iterations: 150,
  latency: 0.6, max_wind: 0.2, time_margin: 0.0, distance_margin: 0.0}
sensing: {noise: 0.02, miss_rate: 0.01, delay: 0.2, source: simulated}
simulator:
  step: 0.2
  drain_factor: 1.02
  wind: [0.1, 0.0]
  gust: 0.05
  trace: true
px4:
  energy: model
  vehicles:
    scout: {address: 'udpin:127.0.0.1:14540', system_id: 1}
  first_instance: 0
  parameters: {MPC_XY_VEL_MAX: 6.0}
  command_timeout: 1.5
  link_timeout: 2.0
pad: [-15.211, 11.117]
stations:
- id: yard
  position: [-10.0, 10.0]
  charge_rate: 1.0
  slots: 1
  radius: 2.0
- id: truck
  path:
  - [10.0, -10.0]
  - [20.0, -10.0]
  speed: 0.2
  charge_rate: 1.0
  slots: 1
  radius: 0.5
uavs:
- {count: 1, id: scout, max_speed: 6.0, max_acceleration: 3.0, battery: 12.0, reserve: 1.0,
  hover_drain: 0.2, cruise_drain: 0.25, sensor_range: 5.0, max_targets: 6, takeoff_time: 0.0,
  landing_time: 0.0}
- {count: 1, id: relief, max_speed: 6.0, max_acceleration: 3.0, battery: 12.0, reserve: 1.0,
  hover_drain: 0.2, cruise_drain: 0.25, sensor_range: 5.0, max_targets: 6, altitude: 4.0,
  takeoff_time: 1.0, landing_time: 1.0}
targets:
- count: 1
  id: van
  speed: [0.4, 0.5]
  max_gap: 12.0
  priority: 1.0
  position: [-20.0, 0.0]
  toward: [0.0, 0.0]
no_fly:
- id: mast
  polygon:
  - [12.0, 12.0]
  - [18.0, 12.0]
  - [18.0, 18.0]
  - [12.0, 18.0]
events:
- at: 4.0
  add_target:
    id: late
    speed: 0.5
    max_gap: 30.0
    priority: 0.0
    position: [0.0, -0.3]
    toward: [0.0, 30.0]
- {at: 10.0, remove_target: late}
- {at: 20.0, close_station: truck}
- {at: 23.0, fail_uav: relief}
map:
  nodes:
    n1: [-30.422, 0.0]
    n2: [0.0, 0.0]
    n3: [30.422, 0.0]
    n4: [0.0, -33.351]
    n5: [0.0, 33.351]
  roads:
  - [n1, n2]
  - [n2, n3]
  - [n2, n4]
  - [n2, n5]
  origin: {lat: 47.0, lon: 8.0004}
  credit: Made up
  notes: []
