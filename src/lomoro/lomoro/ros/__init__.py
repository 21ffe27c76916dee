"""The ROS 2 nodes. Each wraps one plain component and only converts messages."""
