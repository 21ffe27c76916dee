# Eight people and a post van on their errands in a small, imaginary town. They wait at crossings,
# stop, turn back and cut across the park. Each must be seen at least every three minutes.
# The tracks last an hour; benchmarks/make_town.py draws them and the streets.
format: 2
name: town
duration: 30 min
seed: 1

rules:
  watch_time: 2 s
  junctions: free
  separation: 8 m
  ceiling: 120 m

sensing:
  noise: 1.5 m
  miss_rate: 10%
  handover: 60 s  # whoever raised a target reports it until a UAV can be there

map:
  file: town/streets.geojson
  origin: {lat: 54.7, lon: 2.5}

pad: [-75, 190]

stations:
  - {id: mill, position: [-250, -45], slots: 4, radius: 28}
  - {id: orchard, position: [195, -135], slots: 4, radius: 28}

no_fly:
  - {id: hospital, polygon: [[40, 170], [92, 158], [104, 206], [48, 222]]}

uavs:
  - count: 12
    max_speed: 54 km/h
    max_acceleration: 4
    flight_time: 22 min
    charge_time: 18 min
    reserve: 15%
    camera_angle: 70°
    altitude: 55 m
    takeoff_time: 12 s
    landing_time: 22 s

targets:
  - {tracks: town/walkers.csv, speed: [0, 1.8], max_gap: 3 min}
  - {tracks: town/vans.csv, speed: [0, 30 km/h], max_gap: 3 min}
