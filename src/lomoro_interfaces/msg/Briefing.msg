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
float64 reports_every  # seconds between its own reports of its position; 0 if none are expected
float64 report_noise   # their standard deviation along each axis, in metres
bool is_place          # a fixed place
float64[] area         # x and y of each corner of the area in which it is, if that is all that is known
float64 age            # seconds before `time` at which it was at `position`, or in `area`
