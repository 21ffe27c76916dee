# What the planner asks one camera to look at. The controller keeps it there as the UAV moves.

string uav
geometry_msgs/Point point
float64 field_of_view  # radians across the picture
