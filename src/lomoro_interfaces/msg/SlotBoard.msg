# Who may charge where.

std_msgs/Header header
Slot[] slots  # those that wait are in the order of asking
string[] closed
string[] full  # stations that have no berth left
Rack[] racks
