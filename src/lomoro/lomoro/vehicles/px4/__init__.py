"""Flying PX4 vehicles. Nothing here knows ROS, and `Bridge` knows neither MAVLink nor DDS."""
