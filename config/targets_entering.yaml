# The paper's second demonstration: `paper_wide`, where six targets enter and two leave.
# Units: metres and seconds; battery in any one unit.
format: 2
name: targets_entering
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

pad: [50, 25]

stations:
  - {id: west, position: [25, 25], charge_rate: 0.2, radius: 0.5}
  - {id: east, position: [75, 25], charge_rate: 0.2, radius: 0.5}

uavs:
  - count: 18
    max_speed: 3.0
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
  - count: 15
    speed: 0.2
    max_gap: 80

events:
  - at: 40
    add_target: {id: newcomer_1, position: [3, 15.1], toward: [19.6, 15.6], speed: 0.2, max_gap: 80}
  - at: 90
    add_target: {id: newcomer_2, position: [98, 16.9], toward: [83.8, 16.3], speed: 0.2, max_gap: 80}
  - at: 140
    add_target: {id: newcomer_3, position: [50, 49.7], toward: [64.1, 47.0], speed: 0.2, max_gap: 80}
  - at: 190
    add_target: {id: newcomer_4, position: [36, 0.5], toward: [49.6, 3.6], speed: 0.2, max_gap: 80}
  - at: 240
    add_target: {id: newcomer_5, position: [1, 34.2], toward: [18.5, 32.1], speed: 0.2, max_gap: 80}
  - at: 290
    add_target: {id: newcomer_6, position: [97, 32.3], toward: [79.3, 31.8], speed: 0.2, max_gap: 80}
  - {at: 200, remove_target: target_1}
  - {at: 330, remove_target: newcomer_1}

map:
  nodes:
    a1: [2.2, 3.1]
    a2: [2.2, 15.1]
    a3: [0.0, 34.3]
    a4: [0.7, 45.9]
    b1: [16.7, 0.0]
    b2: [19.6, 15.6]
    b3: [18.5, 32.1]
    b4: [18.5, 50.0]
    c1: [33.9, 0.0]
    c2: [35.1, 16.2]
    c3: [32.6, 34.6]
    c4: [32.4, 46.8]
    d1: [49.6, 3.6]
    d2: [51.6, 16.7]
    d3: [47.0, 29.7]
    d4: [47.7, 50.0]
    e1: [65.6, 2.0]
    e2: [67.2, 17.3]
    e3: [64.0, 33.9]
    e4: [64.1, 47.0]
    f1: [79.1, 2.8]
    f2: [83.8, 16.3]
    f3: [79.3, 31.8]
    f4: [80.0, 46.3]
    g1: [99.0, 2.7]
    g2: [98.6, 16.9]
    g3: [98.6, 32.4]
    g4: [97.3, 45.5]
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
    - [b3, c3]
    - [c1, c2]
    - [c1, d1]
    - [c2, c3]
    - [c3, c4]
    - [c3, d3]
    - [c4, d4]
    - [d1, e1]
    - [d2, d3]
    - [d2, e2]
    - [d3, d4]
    - [d3, e3]
    - [d4, e4]
    - [e1, e2]
    - [e1, f1]
    - [e2, e3]
    - [e2, f2]
    - [e3, e4]
    - [e3, f3]
    - [f1, f2]
    - [f1, g1]
    - [f2, f3]
    - [f3, f4]
    - [f3, g3]
    - [f4, g4]
    - [g1, g2]
    - [g2, g3]
    - [g3, g4]
