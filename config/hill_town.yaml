# The people and the van of `town`, among its houses and on its hill, where walls hide them. The
# drones carry a zoom camera on a gimbal, so that each watches several from one place.
# benchmarks/make_town.py draws the streets, the buildings, the ground and the tracks.
format: 2
name: hill_town
duration: 30 min
seed: 1

rules:
  watch_time: 2 s
  separation: 8 m
  ceiling: 120 m
  clearance: 10 m  # above the ground or roof beneath

sensing:
  pixels: 16  # the detector needs so many across a target
  noise: 1.5 m
  bearing_noise: 0.5°
  miss_rate: 10%
  handover: 90 s  # whoever raised a target reports it until a UAV can see it

map:
  file: town/streets.geojson
  origin: {lat: 54.7, lon: 2.5}
terrain: {file: town/ground.tif}
buildings: {file: town/buildings.geojson}

pad: [-75, 190]

stations:
  - {id: mill, position: [-250, -45], slots: 3}
  - {id: orchard, position: [195, -135], slots: 3}

no_fly:
  - {id: hospital, position: [70, 190], radius: 35 m}

uavs:
  - count: 7
    max_speed: 54 km/h
    max_acceleration: 4
    max_climb: 5
    max_descent: 3
    flight_time: 22 min
    charge_time: 18 min
    altitude: 90 m
    camera:
      pixels: [1920, 1080]
      field_of_view: [7°, 62°]  # a tenfold zoom
      slew: 90°/s

targets:
  - {tracks: town/walkers.csv, speed: [0, 1.8], size: 0.5 m, max_gap: 3 min}
  - {tracks: town/vans.csv, speed: [0, 30 km/h], size: 2 m, max_gap: 3 min}
