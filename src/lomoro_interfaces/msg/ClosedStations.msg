# The stations that have stopped charging.

std_msgs/Header header
string[] stations
