# Where the planner expects a target.

string target
float64[] times   # seconds of mission time; it moves in a straight line from each to the next
float64[] course  # x and y at each of `times`
float64 due       # when its next watch must start
float64 max_gap
bool lost
float64[] places  # x and y of equally likely places where a target that is out of sight may be
float64 late_chance -1.0  # that its next watch starts after `due`; negative if it is not known
float64 found_chance -1.0  # that the search would have found it by now; negative once it is found
