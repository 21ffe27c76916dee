# One stop of a route.

string GROUND=ground  # land at `station` and charge, or stay on the ground
string HOVER=hover    # come to rest over `position`
string FOLLOW=follow  # meet `target` near `position`, and stay over it
string SWEEP=sweep    # fly along `path` without stopping

string kind
geometry_msgs/Point position
float64 arrive  # seconds of mission time; either may be infinite
float64 leave
string station
string target
Watch[] watches
float64[] times  # of a sweep: it flies in a straight line from each to the next
float64[] path   # x and y at each of `times`
