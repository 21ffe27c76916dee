# What every camera in the air is to look at.

std_msgs/Header header  # the stamp is that of the step in which the aims take effect
Aim[] aims
