# Airspace that no UAV may enter.

string id
geometry_msgs/Point[] polygon  # its corners, in order; z is ignored
float64[] heights              # lowest and highest, in metres above the ground; empty for all
float64[] times                # from and until, in seconds of mission time; empty for always
