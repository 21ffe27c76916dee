# One target in a scan.

string target                 # its id, as in its briefing
geometry_msgs/Point position  # z is ignored
