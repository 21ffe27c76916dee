# What a vehicle, simulated or real, knows of itself. Each one starts a step of its controller.

string IDLE=idle
string QUEUED=queued
string CHARGING=charging
string TAKEOFF=takeoff
string TRANSIT=transit
string WATCHING=watching
string LANDING=landing
string FAILED=failed

std_msgs/Header header
string uav
geometry_msgs/Point position
geometry_msgs/Vector3 velocity  # over the ground
float64 battery                 # in the scenario's unit of energy
string state                    # one of the constants
string fault                    # why the vehicle cannot be used just now; empty when it can

geometry_msgs/Quaternion attitude  # turns the body's forward-left-up axes into `map`
bool has_attitude                  # false for a point mass

Pointing pointing  # where its camera really points

uint32 unconfirmed_swap  # not 0 while a real vehicle waits for `confirm_swap`; new for each wait
float64 delay            # seconds that a message takes to the autopilot and back, as measured
