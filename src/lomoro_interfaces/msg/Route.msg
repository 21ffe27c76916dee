# The timed stops of one UAV. It always ends on the ground.

std_msgs/Header header  # the stamp is when it takes effect
string uav
uint64 number           # rises with every route, so that a late one cannot replace a newer one
Stop[] stops
Booking[] bookings
