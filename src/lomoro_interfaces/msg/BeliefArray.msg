# What the planner believes of every target.

std_msgs/Header header
Belief[] beliefs
