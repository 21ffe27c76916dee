"""The simulated world, and the loop that runs a mission without ROS."""
