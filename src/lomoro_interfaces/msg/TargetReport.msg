# A target's position, as told from outside the fleet. It is no watch.

std_msgs/Header header        # when it was there, or 0 for now; frame `map`
string target
geometry_msgs/Point position  # z is ignored
float64 latitude              # WGS 84 degrees, in place of `position` unless both are 0
float64 longitude

# In the field, a report of an unknown target raises it. Whatever is left at 0 here is then that of
# the scenario's first target, and later stays as it was.
geometry_msgs/Vector3 velocity  # read only when it is raised
float64 min_speed
float64 max_speed
float64 max_gap
float64 priority
bool gone  # drops it
float64 size  # metres across

float64 noise  # the standard deviation of the position along each axis, in metres; 0 if unknown
bool is_correction  # it replaces all that was believed, as when an operator moves a target
