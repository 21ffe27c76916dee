# Airspace that no UAV may enter, at any height.

string id
geometry_msgs/Point[] polygon  # its corners, in order; z is ignored
