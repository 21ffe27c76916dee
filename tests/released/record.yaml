# The public surface of commit 53e5e44, written by take_record.py. Never edit it.
names:
  Draft: [problem]
  InputError: []
  Miss: [kind, time, cause, target=None, uav=None, explanation=None]
  Plan: [routes=..., nodes=0.0, timed_out=False]
  Planner: [mission]
  Problem: [mission, time, starts, visits, closed=..., fixed=..., stop_by=inf]
  Run: [scenario, duration, misses, count, longest_gaps, max_gaps, replans, alerts, history,
    folder=None]
  Scenario: ['*', format=1, name='mission', duration, seed=1, controller='nmpc', rules=...,
    planner=..., sensing=..., simulator=..., px4=..., pad, stations, uavs, targets=..., no_fly=...,
    events=..., map]
  load_scenario: [source='paper_small', changes=None]
  simulate: [scenario, '*', seed=None, planner=None, controller=None, out=None, overwrite=False,
    progress=None]
objects:
  plan: {nodes: number, routes: mapping, timed_out: flag}
  plan.routes[]:
    ahead: [time]
    bookings: tuple
    number: number
    stops: tuple
    uav: text
    watches: [time]
  plan.routes[].bookings[]: {end: number, start: number, station: text, uav: text}
  plan.routes[].stops[]: {approach_ends: number, arrive: number, is_turn: flag, kind: text,
    leave: number, position: tuple, station: text, target: text, watches: tuple}
  plan.routes[].stops[].watches[]: {end: number, start: number, visit: tuple}
  plan.routes[].stops[].watches[].visit: {kind: text, serial: number, target: text}
  problem: {closed: set, fixed: tuple, mission: object, out_of_time: flag, starts: tuple, stop_by: number,
    time: number, visits: tuple}
  problem.mission:
    berth_spacing: number
    berths: mapping
    clearing_time: [uav]
    envelopes: mapping
    fence: object
    horizon: number
    keep_apart: number
    no_fly: tuple
    pad: tuple
    planner: object
    response_time: number
    response_times: [places]
    roads: object
    rules: object
    sensing: object
    start_positions: mapping
    station_under: [place, time, likely='']
    stations: mapping
    step: number
    uavs: mapping
  problem.mission.envelopes[]:
    acceleration: number
    capacity: number
    draining: [factor]
    endurance: number
    flight_time: [distance]
    floor: number
    fly_drain: number
    hover_drain: number
    landing_time: number
    max_targets: number
    sight: number
    speed: number
    takeoff_time: number
    time_margin: number
  problem.mission.fence:
    clearance: number
    corner_cost: number
    corner_distances: object
    corners: list
    edges_ahead: [start, end]
    is_clear: [start, end]
    is_clear_along: [points]
    outside: [point]
    walls: list
    way: [start, end]
    zones: object
  problem.mission.no_fly[]: {id: text, polygon: tuple}
  problem.mission.planner: {charge_levels: number, distance_margin: number, horizon: number,
    iterations: number, latency: number, max_wind: number, name: text, orderings: number, time_limit: null,
    time_margin: number}
  problem.mission.roads:
    bounds: tuple
    graph: object
    junctions: mapping
    lanes: list
    near: [point, tolerance=1e-06]
    nodes: mapping
    onward: [lane]
    roads: list
    sample: [spacing]
  problem.mission.roads.lanes[]:
    end: tuple
    index: number
    junction: text
    line: object
    road: number
    road_end_ahead: [along]
    turns_round: flag
  problem.mission.roads.lanes[].line:
    feet: [point, low=0.0, high=inf]
    heading_at: [along]
    headings: list
    length: number
    marks: list
    piece_at: [along]
    point_at: [along]
    points: tuple
  problem.mission.rules: {junctions: text, separation: number, watch_time: number}
  problem.mission.sensing: {delay: number, miss_rate: number, noise: number, source: text}
  problem.mission.stations[]:
    charge_rate: number
    course: [start, end]
    holds: [place, time]
    id: text
    loop: object
    path: tuple
    position: tuple
    position_at: [time]
    radius: number
    slots: number
    speed: number
  problem.mission.uavs[]:
    altitude: number
    battery: number
    cruise_drain: number
    drain: [airspeed]
    flight_altitude: number
    hover_drain: number
    id: text
    landing_time: number
    max_acceleration: number
    max_speed: number
    max_targets: number
    reserve: number
    sensor_range: number
    takeoff_time: number
  problem.starts[]: {battery: number, bookings: tuple, envelope: object, has_flown: flag, landed: flag,
    ongoing: tuple, ongoing_visits: list, spread: number, stop: object, uav: text}
  problem.visits[]:
    blur: [time]
    continues: null
    course: object
    deadline: number
    doubt: number
    duration: number
    end: [start]
    forks: number
    hidden: flag
    key: tuple
    priority: number
    release: number
    speed: number
    stand_in: flag
    under_way: flag
    until: number
    worthwhile: number
  problem.visits[].course:
    along: [line, start, time, speed, until=inf]
    at: [time]
    fixed: [point]
    points: tuple
    times: tuple
  draft:
    LAND: text
    assign: [uav, order]
    cost: [uav, order]
    order: [uav]
    plan: [timed_out=False]
    uavs: list
    unassigned: list
  planner:
    lookahead: [max_gap]
    mission: object
    period: null
    plan: [problem]
    triggered: flag
  scenario: {controller: text, duration: number, events: tuple, first_targets: list, fleet: list,
    format: number, map: object, mission: object, name: text, no_fly: tuple, pad: tuple, planner: object,
    px4: object, rules: object, seed: number, sensing: object, simulator: object, stations: tuple,
    targets: tuple, uavs: tuple}
  scenario.events[]: {add_target: object, at: number, close_station: text, fail_uav: text, remove_target: text,
    turn_target: null}
  scenario.events[].add_target: {id: text, max_gap: number, position: tuple, priority: number,
    speed: number, speed_range: tuple, toward: tuple}
  scenario.map: {credit: text, nodes: mapping, notes: tuple, origin: object, roads: tuple}
  scenario.map.origin: {lat: number, lon: number}
  scenario.px4: {command_timeout: number, energy: text, first_instance: number, ground_altitude: null,
    link_timeout: number, parameters: mapping, vehicles: mapping}
  scenario.px4.vehicles[]: {address: text, system_id: number}
  scenario.simulator: {drain_factor: number, gust: number, step: number, trace: flag, wind: tuple}
  scenario.targets[]: {count: number, id: text, max_gap: number, position: tuple, priority: number,
    speed: tuple, speed_range: tuple, toward: tuple}
  scenario.uavs[]:
    altitude: number
    battery: number
    count: number
    cruise_drain: number
    drain: [airspeed]
    flight_altitude: number
    hover_drain: number
    id: text
    landing_time: number
    max_acceleration: number
    max_speed: number
    max_targets: number
    reserve: number
    sensor_range: number
    takeoff_time: number
  run:
    active_uavs: number
    alerts: list
    complete: flag
    count: object
    duration: number
    folder: null
    history: object
    longest_gaps: mapping
    max_gaps: mapping
    misses: list
    replan_seconds: mapping
    replans: list
    scenario: object
    summary: []
    verdict: []
  run.alerts[]: {kind: text, message: text, subject: text, time: number}
  run.count: {active_uavs: number, ever_flew: number, mean_airborne: number, mean_holding_plan: number,
    peak_active: number, peak_charging: mapping}
  run.history:
    add: [sample]
    interval: number
    samples: list
    wants: [time]
  run.history.samples[]: {active: number, airborne: mapping, batteries: mapping, time: number,
    unwatched_share: mapping}
  run.misses[]: {cause: text, explanation: text, kind: text, target: text, time: number, uav: null}
  run.replans[]: {cpu_seconds: number, nodes: number, reason: text, seconds: number, time: number,
    timed_out: flag, uavs: number, unserved: number, visits: number}
enums:
  plan.routes[].stops[].kind: {GROUND: ground, HOVER: hover, FOLLOW: follow}
  plan.routes[].stops[].watches[].visit.kind: {REVISIT: revisit, JUNCTION: junction, ESCORT: escort,
    SEARCH: search}
scenarios: [airspace, moving_stations, paper_small, paper_wide, px4_field, targets_entering,
  uav_failure]
commands:
  run:
    needs: []
    takes: ['1', --seed 1, --planner 1, --controller nmpc, --controller kinematic, --set 1,
      --out 1, --overwrite]
  sim:
    needs: []
    takes: ['1', --seed 1, --planner 1, --controller nmpc, --controller kinematic, --set 1,
      --out 1, --overwrite, --speed 1, --rviz, --backend sim, --backend px4, --px4 1, --nodes
        1]
  env:
    needs: []
    takes: []
  report:
    needs: ['1']
    takes: [--mcap 1, --geojson 1, --overwrite]
  init:
    needs: ['1']
    takes: [--out 1, --targets 1, --kinds 1, --crs 1, --px4, --overwrite]
  check:
    needs: []
    takes: ['1', --seed 1, --planner 1, --controller nmpc, --controller kinematic, --set 1,
      --out 1]
  size:
    needs: []
    takes: ['1', --seed 1, --planner 1, --controller nmpc, --controller kinematic, --set 1,
      --group 1, --seeds 1, --out 1, --jobs 1, --dask 1]
  sweep:
    needs: []
    takes: ['1', --seed 1, --planner 1, --controller nmpc, --controller kinematic, --set 1,
      --vary 1, --seeds 1, --out 1, --jobs 1, --dask 1]
  reproduce:
    needs: []
    takes: [--quick, --only table, --only plots, --planner 1, --controller nmpc, --controller
        kinematic, --duration 1, --time-limit 1, --seeds 1, --out 1, --jobs 1, --dask 1]
executables: [lomoro, simulator, controller, planner, stations, display, px4_bridge, px4_world]
interfaces:
  Alert.msg: [std_msgs/Header header, string kind, string subject, string message]
  Belief.msg: [string target, 'float64[] times', 'float64[] course', float64 due, float64 max_gap,
    bool lost, 'float64[] places']
  BeliefArray.msg: [std_msgs/Header header, 'Belief[] beliefs']
  Booking.msg: [string station, float64 start, float64 end]
  Briefing.msg: [string target, float64 time, geometry_msgs/Point position, geometry_msgs/Vector3
      velocity, float64 min_speed, float64 max_speed, float64 max_gap, float64 priority]
  BriefingArray.msg: [std_msgs/Header header, 'Briefing[] briefings']
  Clearance.msg: [std_msgs/Header header, bool thinking]
  ClosedStations.msg: [std_msgs/Header header, 'string[] stations']
  Command.msg: [std_msgs/Header header, string uav, string intent, geometry_msgs/Vector3 velocity,
    geometry_msgs/Vector3 acceleration, float64 altitude, uint32 workload]
  Detection.msg: [string target, geometry_msgs/Point position]
  Replan.msg: [std_msgs/Header header, string reason, float64 seconds, uint32 visits, uint32
      unserved, uint32 uavs, float64 nodes, bool timed_out, float64 cpu_seconds]
  Route.msg: [std_msgs/Header header, string uav, uint64 number, 'Stop[] stops', 'Booking[]
      bookings']
  Scan.msg: [std_msgs/Header header, string uav, geometry_msgs/Point centre, 'Detection[] detections']
  Slot.msg: [string uav, string station, bool granted, int32 berth]
  SlotBoard.msg: [std_msgs/Header header, 'Slot[] slots', 'string[] closed']
  Status.msg: [Telemetry telemetry, uint64 route, string abandoned, float64 behind, float64
      drain_factor, string bound_for, 'float64[] intention', int64 precedence, float64 column_start,
    float64 column_end]
  Stop.msg: [string GROUND=ground, string HOVER=hover, string FOLLOW=follow, string kind, geometry_msgs/Point
      position, float64 arrive, float64 leave, string station, string target, 'Watch[] watches']
  TargetTruth.msg: [string target, geometry_msgs/Point position, float64 unwatched_for, float64
      max_gap]
  Telemetry.msg: [string IDLE=idle, string QUEUED=queued, string CHARGING=charging, string TAKEOFF=takeoff,
    string TRANSIT=transit, string WATCHING=watching, string LANDING=landing, string FAILED=failed,
    std_msgs/Header header, string uav, geometry_msgs/Point position, geometry_msgs/Vector3
      velocity, float64 battery, string state, string fault]
  Truth.msg: [std_msgs/Header header, 'Telemetry[] uavs', 'TargetTruth[] targets', uint32 active_uavs,
    float64 mean_active_uavs, uint32 misses]
  Watch.msg: [string target, string kind, int64 serial, float64 start, float64 end]
  ActOn.srv: [string id]
  ActOn.srv response: [bool success, string message]
  AddTarget.srv: [string id, geometry_msgs/Point position, geometry_msgs/Vector3 heading, float64
      speed, float64 max_speed, float64 max_gap, float64 priority]
  AddTarget.srv response: [bool success, string message, string id]
  GetEnergy.srv: [string uav]
  GetEnergy.srv response: [bool success, string message, 'Status[] statuses', SlotBoard board]
  RequestSlot.srv: [string uav, string station]
  RequestSlot.srv response: [bool success, string message]
launch: {scenario: paper_small, seed: '', planner: '', speed: '1', rviz: 'true', out: '', overwrite: 'false',
  backend: sim, px4: '', nodes: all}
nodes:
  /lomoro/display: [scenario, use_sim_time]
  /lomoro/planner: [scenario, state, time_limit, use_sim_time]
  /lomoro/simulator: [out, patience, scenario, speed, use_sim_time]
  /lomoro/stations: [scenario, use_sim_time]
  /uav_1/controller: [scenario, use_sim_time]
