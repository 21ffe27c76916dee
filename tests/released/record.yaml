# Names that the manual of commit ad166c5 shows. To take one away, give an upgrade step in CHANGELOG.md.
scenarios: [airspace, moving_stations, paper_small, paper_wide, px4_field, targets_entering,
  uav_failure, town]
launch: [scenario, seed, planner, speed, rviz, out, overwrite, backend, px4, nodes]
executables: [lomoro, simulator, controller, planner, stations, display, px4_bridge, px4_world]
nodes:
  /lomoro/display: [scenario, use_sim_time]
  /lomoro/planner: [scenario, state, time_limit, use_sim_time]
  /lomoro/simulator: [out, patience, scenario, speed, use_sim_time]
  /lomoro/stations: [scenario, use_sim_time]
  /uav_1/controller: [scenario, use_sim_time]
interfaces:
  Alert.msg: [std_msgs/Header header, string kind, string subject, string message]
  Belief.msg: [string target, 'float64[] times', 'float64[] course', float64 due, float64 max_gap,
    bool lost, 'float64[] places']
  BeliefArray.msg: [std_msgs/Header header, 'Belief[] beliefs']
  Booking.msg: [string station, float64 start, float64 end]
  Briefing.msg: [string target, float64 time, geometry_msgs/Point position, geometry_msgs/Vector3
      velocity, float64 min_speed, float64 max_speed, float64 max_gap, float64 priority]
  BriefingArray.msg: [std_msgs/Header header, 'Briefing[] briefings']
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
