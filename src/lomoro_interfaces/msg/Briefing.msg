# All that the planner is told of a target, once, when it first appears.

string target
float64 time  # seconds of mission time
geometry_msgs/Point position
geometry_msgs/Vector3 velocity
float64 min_speed
float64 max_speed
float64 max_gap
float64 priority
float64 size 0.5  # metres across
