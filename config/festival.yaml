# A festival in a small, imaginary town, with all four kinds of target: guests to keep in sight,
# marshals and an ambulance that report by phone, gates to look at, and a child who goes missing.
format: 2
name: festival
duration: 15 min
seed: 1

rules:
  separation: 8 m

sensing:
  noise: 1.5 m
  miss_rate: 10%
  handover: 60 s

map:
  file: town/streets.geojson
  origin: {lat: 54.7, lon: 2.5}

pad: [-75, 190]

stations:
  - {id: mill, position: [-250, -45], slots: 3}
  - {id: orchard, position: [195, -135], slots: 3}

uavs:
  - count: 6
    max_speed: 54 km/h
    max_acceleration: 4
    flight_time: 30 min
    charge_time: 25 min
    camera_angle: 70°
    altitude: 55 m
    takeoff_time: 12 s
    landing_time: 22 s

targets:
  - {id: mayor, speed: [0, 1.8], position: [0, 0], max_gap: 3 min}
  - {id: guest, speed: [0, 1.8], position: [-150, 60], max_gap: 3 min}
  - {id: marshal_1, speed: [0, 1.8], reports: {every: 10 s, noise: 8 m}, max_gap: 5 min}
  - {id: marshal_2, speed: [0, 1.8], reports: {every: 10 s, noise: 8 m}, max_gap: 5 min}
  - {id: ambulance, speed: [0, 30 km/h], reports: {every: 5 s, noise: 5 m}, max_gap: 5 min}
  - {places: town/gates.geojson, max_gap: 5 min}

events:
  - at: 3 min
    add_target:
      id: child
      area: [[-250, -200], [150, -200], [150, 150], [-250, 150]]
      speed: [0, 1.5]
      max_gap: 5 min
      priority: 1
  - {at: 8 min, stop_reports: marshal_1}  # a phone's battery runs out
