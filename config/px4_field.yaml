# Four quadcopters over the tracks of a field, sized for PX4: `lomoro sim px4_field --backend px4`.
# Batteries are in watt-hours. They are small, and charge fast, so that ten minutes show every
# vehicle land, charge and take off again.
format: 2
name: px4_field
duration: 600
seed: 1

rules:
  watch_time: 2.0
  junctions: present
  separation: 3.0
  ceiling: 120

planner:
  latency: 1.0
  time_margin: 1.0      # PX4 lags its setpoints
  distance_margin: 1.5  # and wanders with its GPS

pad: [80, 60]

stations:
  - {id: west, position: [45, 95], radius: 11, slots: 2, charge_rate: 0.2}
  - {id: east, position: [125, 35], radius: 11, slots: 2, charge_rate: 0.2}

uavs:
  - count: 4
    max_speed: 8.0
    max_acceleration: 3.0
    battery: 8.0
    reserve: 0.8
    hover_drain: 0.040
    cruise_drain: 0.048
    sensor_range: 15.0
    altitude: 8.0
    takeoff_time: 8.0
    landing_time: 18.0

targets:
  - count: 3
    speed: 1.0
    max_gap: 70

map:
  origin: {lat: 47.3974314, lon: 8.5451040}  # the pad is where PX4's Gazebo vehicles start
  nodes:
    a1: [0, 0]
    a2: [4, 68]
    a3: [0, 130]
    b1: [84, -4]
    b2: [88, 76]
    b3: [80, 134]
    c1: [170, 2]
    c2: [166, 64]
    c3: [172, 128]
  roads:
    - [a1, a2]
    - [a2, a3]
    - [a1, b1]
    - [a2, b2]
    - [a3, b3]
    - [b1, b2]
    - [b2, b3]
    - [b1, c1]
    - [b2, c2]
    - [b3, c3]
    - [c1, c2]
    - [c2, c3]
