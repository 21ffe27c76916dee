# A target as it really is.

string target
geometry_msgs/Point position
float64 unwatched_for  # seconds since its last watch
float64 max_gap
bool covered           # it is in a building or a tunnel, where its gap does not grow
