# The planner's heartbeat. A simulated clock waits for it; a real one does not.

std_msgs/Header header  # the stamp is how far the clock may run
bool thinking           # whether a replan is under way
string[] rerouted       # UAVs that have yet to take up their latest route, and so are not parked
