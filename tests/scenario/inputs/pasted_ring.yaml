format: 1
duration: 60
controller: kinematic
map:
  origin: {lat: 48.2, lon: 11.5}
  nodes: {a: [0, 0], b: [300, 0], c: [300, 200], d: [600, 0]}
  roads: [[a, b], [b, c], [b, d]]
pad: [300, 30]
stations: [{id: yard, position: [250, 30], charge_rate: 0.08}]
uavs: [{count: 4, max_speed: 15, battery: 130, hover_drain: 0.07, cruise_drain: 0.08, sensor_range: 40}]
targets: [{speed: 1.4, max_gap: 120, position: [100, 0], toward: [300, 0]}]
no_fly: [{id: z, polygon: [[[11.5013, 48.2009], [11.5021, 48.2009], [11.5021, 48.2013], [11.5013, 48.2009]]]}]
