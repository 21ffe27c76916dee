# What a controller asks of its vehicle for the next step.

std_msgs/Header header              # the stamp of the telemetry that it answers
string uav
string intent                       # one of Telemetry's states
geometry_msgs/Vector3 velocity      # to be reached by the end of the step
geometry_msgs/Vector3 acceleration
float64 altitude                    # where a take-off ends
uint32 workload                     # watches left on the route
