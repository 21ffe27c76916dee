"""Flying PX4 vehicles over MAVLink. Nothing here knows ROS; only `link` and `sitl` do I/O."""
