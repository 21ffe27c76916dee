# What a controller asks of its vehicle for the next step.

std_msgs/Header header              # the stamp of the telemetry that it answers
string uav
string intent                       # one of Telemetry's states
geometry_msgs/Vector3 velocity      # to be reached by the end of the step
geometry_msgs/Vector3 acceleration
float64 altitude                    # where a take-off ends
uint32 workload                     # watches left on the route

# Per unit of mass, in m/s^2: (0, 0, 9.81) hovers. Zero leaves it to the vehicle's velocity loop.
geometry_msgs/Vector3 thrust

bool parked  # it stays on the ground, so telemetry once a second will do

string station  # the one that it lands or stands on, for where two overlap

Pointing pointing  # where its camera is to point
