"""Between the model and ROS messages."""
