# One sharp picture by one UAV. An empty scan is news too: nothing was in view.

std_msgs/Header header      # the time of the look; frame `map`
string uav                  # its id, as in the scenario
geometry_msgs/Point centre  # where the camera was, or the middle of a disc; z 0 is the usual height
Detection[] detections
Pointing pointing           # where the camera really pointed; a gimbal must give it
