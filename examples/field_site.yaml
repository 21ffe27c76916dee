# A site for `lomoro fly`: three quadcopters keep people under watch on the tracks of a field.
# It has no `duration`, and its targets are raised from outside, as field_camera.py does.
format: 2
name: field_site

rules: {watch_time: 2.0, junctions: free, separation: 3.0, ceiling: 40}
sensing: {noise: 0.5, miss_rate: 0.1, handover: 45}
planner: {latency: 1.0, time_margin: 1.0, distance_margin: 1.5}

pad: [80, 60]

# Somebody swaps batteries here. PX4's simulator acts alike: it refills one after disarming.
stations:
  - {id: tent, position: [100, 45], radius: 12, swap_time: 15}

uavs:
  - count: 3
    max_speed: 8.0
    max_acceleration: 3.0
    battery: 100.0  # percent
    reserve: 20.0
    hover_drain: 0.28
    cruise_drain: 0.28
    sensor_range: 15.0
    altitude: 10.0
    takeoff_time: 10.0
    landing_time: 22.0

# Only for PX4's simulator, whose battery then lasts six minutes. For real vehicles,
# docs/tutorials/first-flight.md says what to write in its place.
px4:
  parameters: {SIM_BAT_DRAIN: 360, SIM_BAT_MIN_PCT: 0}

# Nothing is simulated: these are the terms of a target that is raised without its own.
targets:
  - {speed: [0, 1.2], max_gap: 60}

map:
  origin: {lat: 47.397742, lon: 8.545594}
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
  roads: [[a1, a2], [a2, a3], [a1, b1], [a2, b2], [a3, b3], [b1, b2], [b2, b3], [b1, c1], [b2, c2],
          [b3, c3], [c1, c2], [c2, c3]]
