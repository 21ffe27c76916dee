# The targets that are present.

std_msgs/Header header
Briefing[] briefings
