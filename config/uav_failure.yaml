# The paper's first demonstration: `paper_small`, where the busiest UAV fails after 20 s.
# Units: metres and seconds; battery in any one unit.
format: 2
name: uav_failure
duration: 400
seed: 1

rules:
  watch_time: 2.0
  junctions: present
  separation: 0  # the paper models neither collisions nor a ceiling
  ceiling: none

planner:
  horizon: 30
  charge_levels: 5

pad: [25, 25]

stations:
  - {id: west, position: [11, 14], charge_rate: 0.2, radius: 0.5}
  - {id: east, position: [39, 11], charge_rate: 0.2, radius: 0.5}
  - {id: north, position: [24, 38], charge_rate: 0.2, radius: 0.5}

uavs:
  - count: 12
    max_speed: 1.5
    max_acceleration: 3.0
    battery: 10.0
    hover_drain: 0.2
    cruise_drain: 0.2
    sensor_range: 3.0
    max_targets: 6
    reserve: 0  # nor a reserve, nor the time to take off and land
    takeoff_time: 0
    landing_time: 0

targets:
  - count: 10
    speed: 0.2
    max_gap: 80

events:
  - {at: 20, fail_uav: busiest}

map:
  nodes:
    a1: [2.7, 4.5]
    a2: [0.0, 17.5]
    a3: [1.8, 30.0]
    a4: [2.8, 50.0]
    b1: [17.9, 0.6]
    b2: [19.4, 17.4]
    b3: [17.4, 34.2]
    b4: [15.2, 49.9]
    c1: [33.8, 3.7]
    c2: [30.8, 19.1]
    c3: [30.8, 30.2]
    c4: [34.8, 50.0]
    d1: [50.0, 1.8]
    d2: [46.6, 14.4]
    d3: [48.9, 34.0]
    d4: [50.0, 46.7]
  roads:
    - [a1, a2]
    - [a1, b1]
    - [a2, a3]
    - [a2, b2]
    - [a3, a4]
    - [a3, b3]
    - [a4, b4]
    - [b1, b2]
    - [b1, c1]
    - [b2, b3]
    - [b2, c2]
    - [b3, b4]
    - [b4, c4]
    - [c1, c2]
    - [c1, d1]
    - [c2, d2]
    - [c3, c4]
    - [c3, d3]
    - [c4, d4]
    - [d1, d2]
    - [d2, d3]
    - [d3, d4]
