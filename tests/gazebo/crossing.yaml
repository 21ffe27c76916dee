# On a hillside, three UAVs follow three targets that all pass one spot at the same moment.
format: 2
name: crossing
duration: 60
rules: {separation: 4}
planner: {name: follow, latency: 1, time_margin: 1, distance_margin: 1.5}
sensing: {handover: 30}
terrain: {file: ../../config/town/ground.tif}
pad: [70, 0]
stations:
  - {id: a, position: [-35, 0], radius: 4, holds: 1, charge_rate: 1}
  - {id: b, position: [17, -30], radius: 4, holds: 1, charge_rate: 1}
  - {id: c, position: [17, 30], radius: 4, holds: 1, charge_rate: 1}
uavs:
  - &x500 {station: a, max_speed: 8, max_descent: 1.5, flight_time: 10 min, sensor_range: 10,
     altitude: 8, takeoff_time: 8, landing_time: 14}
  - {<<: *x500, station: b}
  - {<<: *x500, station: c}
targets:
  - &walker {position: [-50, 0], toward: [0, 0], speed: 1.5, max_gap: 25}
  - {<<: *walker, position: [25, -43.3]}
  - {<<: *walker, position: [25, 43.3]}
map:
  origin: {lat: 54.7, lon: 2.5}
  nodes: {a1: [-60, 0], a2: [60, 0], b1: [30, -52], b2: [-30, 52], c1: [30, 52], c2: [-30, -52]}
  roads: [[a1, a2], [b1, b2], [c1, c2]]
