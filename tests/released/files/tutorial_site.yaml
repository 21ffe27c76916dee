name: site
duration: 30 min

map:
  file: config/town/streets.geojson   # relative to this file
  origin: {lat: 54.7, lon: 2.5}       # positions in metres are east and north of here

rules:
  separation: 8 m
  ceiling: 120 m

sensing:
  noise: 2 m          # of a detection's position
  miss_rate: 10%      # of the looks at a target that is in view
  handover: 90 s      # whoever raised a target reports it until a UAV can be there

pad: [0, 30]

stations:
  - {id: depot, position: {lat: 54.7001, lon: 2.4977}, slots: 5, radius: 25}

uavs:
  - count: 10
    max_speed: 54 km/h
    flight_time: 25 min
    charge_time: 30 min
    reserve: 20%
    altitude: 60 m
    camera_angle: 70°
    takeoff_time: 15 s
    landing_time: 25 s

targets:
  - tracks: config/town/walkers.csv
    speed: [0, 1.8]     # all that the planner is told of how they move
    max_gap: 3 min

no_fly:
  - {id: school, polygon: [[40, 170], [92, 158], [104, 206], [48, 222]]}
