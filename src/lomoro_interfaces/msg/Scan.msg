# One look at the ground by one UAV. An empty scan is news too: nothing was in the footprint.

std_msgs/Header header      # the time of the look; frame `map`
string uav                  # its id, as in the scenario
geometry_msgs/Point centre  # the middle of the footprint; z is ignored
Detection[] detections
