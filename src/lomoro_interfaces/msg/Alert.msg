# Something that the operator should know about.

std_msgs/Header header
string kind     # such as unserved, lost, no_spare, uav, plan or time_limit
string subject  # the target or UAV concerned, if any
string message
bool stands     # whether it holds until a later alert of the same kind and subject
