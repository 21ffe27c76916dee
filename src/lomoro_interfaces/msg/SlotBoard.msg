# Who may charge where.

std_msgs/Header header
Slot[] slots  # those that wait are in the order of asking
string[] closed
Rack[] racks
