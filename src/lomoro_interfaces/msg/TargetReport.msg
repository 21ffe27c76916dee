# A target's position, as told from outside the fleet. It is no watch.

std_msgs/Header header        # the mission time at which it was there; frame `map`
string target
geometry_msgs/Point position  # z is ignored
