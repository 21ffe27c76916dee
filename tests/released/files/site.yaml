# A scenario as a user of the release would type it. `late` appears too near the junction to be
# reached, so that the run has a miss and an alert.
format: 1  # the one upgrade step: it keeps the defaults of the release
name: Zoë's yard
duration: 24
seed: 3
controller: kinematic
map: {file: site.geojson, origin: {lat: 47.0, lon: 8.0004}, credit: Made up}
rules: {watch_time: 1, junctions: present, separation: 1}
planner: {name: gcf, horizon: 12, max_wind: 0.2}
sensing: {noise: 0.02, miss_rate: 0.01, delay: 0.2}
simulator: {wind: [0.1, 0], gust: 0.05, drain_factor: 1.02}
px4:
  vehicles: {scout: {address: "udpin:127.0.0.1:14540", system_id: 1}}
  parameters: {MPC_XY_VEL_MAX: 6}
pad: {lat: 47.0001, lon: 8.0002}
stations:
  - {id: yard, position: [-10, 10], charge_rate: 1, slots: 1, radius: 2}
  - {id: truck, path: [[10, -10], [20, -10]], speed: 0.2, charge_rate: 1, slots: 1}
uavs:
  - &uav {id: scout, max_speed: 6, battery: 12, reserve: 1, hover_drain: 0.2, cruise_drain: 0.25, sensor_range: 5}
  - {<<: *uav, id: relief, altitude: 4, takeoff_time: 1, landing_time: 1}
targets:
  - {id: van, position: [-20, 0], toward: [0, 0], speed: [0.4, 0.5], max_gap: 12, priority: 1}
no_fly:
  - {id: mast, polygon: [[12, 12], [18, 12], [18, 18], [12, 18]]}
events:
  - {at: 4, add_target: {id: late, position: [0, -0.3], toward: [0, 30], speed: 0.5, max_gap: 30}}
  - {at: 10, remove_target: late}
  - {at: 20, close_station: truck}
  - {at: 23, fail_uav: relief}
