# One thing that was detected in a scan.

string target                 # its id, as in its briefing; empty if it was not recognised
geometry_msgs/Point position  # z is ignored
