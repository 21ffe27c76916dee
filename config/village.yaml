# Two x500s with gimbals watch three walkers among the houses of a village:
# `lomoro sim village --backend px4 --gazebo --px4 PATH`. The batteries are small, so that ten
# minutes show a swap.
format: 2
name: village
duration: 10 min
seed: 1

rules:
  watch_time: 2 s
  separation: 4 m
  clearance: 6 m

planner:
  latency: 1 s
  time_margin: 1 s        # PX4 lags its setpoints
  distance_margin: 1.5 m  # and wanders with its GPS

sensing:
  pixels: 12
  noise: 0.5 m
  handover: 30 s

buildings: {file: village/houses.geojson}

pad: [-22, -22]

stations:
  - {id: green, position: [22, -22], radius: 13 m, swap_time: 30 s}

uavs:
  - count: 2
    max_speed: 8
    max_acceleration: 3
    max_descent: 1.5
    flight_time: 6 min
    altitude: 28 m
    takeoff_time: 16 s
    landing_time: 28 s
    camera:
      pixels: [1280, 720]
      field_of_view: [35°, 65°]
      slew: 90°/s

targets:
  - {count: 3, speed: [0.6, 1.4], max_gap: 90 s}

map:
  origin: {lat: 47.3974314, lon: 8.545104}
  nodes:
    cross: [0, 0]
    north: [4, 55]
    east: [70, 2]
    south: [0, -48]
    west: [-65, 0]
    north_east: [62, 52]
    north_west: [-60, 48]
    south_east: [66, -48]
  roads:
    - [cross, north]
    - [cross, east]
    - [cross, south]
    - [cross, west]
    - [north, north_east]
    - [north_east, east]
    - [north, north_west]
    - [north_west, west]
    - [south, south_east]
    - [south_east, east]
