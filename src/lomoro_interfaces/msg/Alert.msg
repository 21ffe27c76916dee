# Something that the operator should know about.

std_msgs/Header header
string kind     # such as forecast, unserved, lost, uav, planner, node or refused
string subject  # the target, UAV or node concerned, if any
string message
bool stands     # whether it stays active until a later alert of the same kind and subject
